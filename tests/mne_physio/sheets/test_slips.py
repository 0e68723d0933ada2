"""Tables of runs against a known truth: right and quiet or, after a slip, right or refused."""

import warnings

import pandas as pd
import pytest

from mne_physio import convert

from ...builders.sessions import write_session
from ...builders.typed_tables import PEOPLE, SECONDS, SLIPS, typed_table


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("raw")
    return {name: write_session(folder / f"{name}.acq", [], SECONDS, rate=1) for name in PEOPLE}


def converted(table, recordings, folder):
    """Return the edges of the files that were written, the errors, and the warnings."""
    inputs = [recordings[person] for person in dict(table.truth.keys())]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            results = convert(inputs, "csv", folder / "out", runs=table.write(folder))
            errors = {one.source.stem: one.error for one in results if one.error}
        except ValueError as error:
            errors = {path.stem: str(error) for path in inputs}
    written = {}
    for path in folder.glob("out/*.csv"):
        if not path.stem.endswith("_events"):
            times = pd.read_csv(path)["PPG (V)"]
            written[tuple(path.stem.split("_"))] = times.iloc[0], times.iloc[-1] + 1
    return written, errors, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("seed", range(100))
def test_a_flawless_table_is_right_and_quiet(recordings, tmp_path, seed):
    table = typed_table(seed)
    assert converted(table, recordings, tmp_path) == (table.truth, {}, [])


@pytest.mark.parametrize("slip", SLIPS)
def test_after_a_slip_a_recording_is_right_or_refused(recordings, tmp_path, slip):
    for seed in range(30):
        table = typed_table(f"{slip} {seed}")
        SLIPS[slip](table)
        (folder := tmp_path / str(seed)).mkdir()
        written, errors, _ = converted(table, recordings, folder)
        right = {key: edges for key, edges in table.truth.items() if key[0] not in errors}
        assert written == right, seed
        assert all("runs." in error for error in errors.values()), seed
