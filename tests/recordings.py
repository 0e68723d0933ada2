"""The real recordings that the tests read. ``python -m tests.recordings`` downloads them.

They belong to others, so this repository has only their addresses, in ``recordings.tsv``.
Nothing else in the project uses the network.
"""

import csv
import os
import sys
from pathlib import Path
from urllib.parse import quote

import pooch

FOLDER = Path(os.environ.get("MNE_PHYSIO_DATA") or Path(__file__).with_name("data")).absolute()
COMMAND = "python -m tests.recordings"
HOST = "https://raw.githubusercontent.com"

with Path(__file__).with_suffix(".tsv").open(encoding="utf-8", newline="") as file:
    LISTED = {row["file"]: row for row in csv.DictReader(file, delimiter="\t")}


def download(listed=LISTED, folder=FOLDER, host=HOST):
    """Fetch each file that is absent or altered, past any failure. Return the exit status."""
    urls = {
        name: f"{host}/{row['github repository']}/{row['commit']}/{quote(row['path'])}"
        for name, row in listed.items()
    }
    checksums = {name: f"sha256:{row['sha256']}" for name, row in listed.items()}
    store = pooch.create(folder, base_url="", registry=checksums, urls=urls)
    n_failed = 0
    for name in listed:
        try:
            store.fetch(name)
        except (OSError, ValueError) as error:  # the latter is for a wrong checksum
            print(f"error: {name}: {error}", file=sys.stderr)
            n_failed += 1
    print(f"{len(listed) - n_failed} of {len(listed)} recordings are in {folder}")
    return 1 if n_failed else 0


if __name__ == "__main__":
    sys.exit(download())
