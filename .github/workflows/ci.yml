name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: |
            3.11
            3.13
      - uses: actions/cache@v4
        with:
          path: tests/data
          key: recordings-${{ hashFiles('tests/recordings.tsv') }}
          enableCrossOsArchive: true
      - name: Download the real recordings
        run: python -m pip install pooch && python -m tests.recordings
      - run: .ci/run

  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - uses: actions/cache@v4
        with:
          path: tests/data
          key: recordings-${{ hashFiles('tests/recordings.tsv') }}
          enableCrossOsArchive: true
      - name: Download the real recordings
        run: python -m pip install pooch && python -m tests.recordings
      - name: The README's test command
        shell: bash
        run: |
          command=$(grep -m1 -e '-m pytest' README.md)
          if [ "$RUNNER_OS" = Windows ]; then
            command=${command//python3/python}
            command=${command//.venv\/bin/.venv\/Scripts}
          fi
          bash -c "$command"

  site:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install ".[docs]"
      - run: python -m sphinx -W docs site
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: site
