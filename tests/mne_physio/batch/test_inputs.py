"""What a search passes over, and inputs whose labels are spelt in two ways."""

import warnings

import pytest

from mne_physio import convert

from ...builders.sessions import train, write_session
from ...support import command, needs_links
from .test_batch import small


def searched(*inputs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = convert(inputs, "csv", inputs[0].with_name("out"), dry_run=True)
    return [result.source.name for result in results], [str(one.message) for one in caught]


@needs_links
@pytest.mark.parametrize(
    ("name", "target", "words"),
    [
        ("b.ACQ", "absent", "leads nowhere"),
        ("b.atc.gz", "absent", "leads nowhere"),
        ("notes.txt", "absent", None),
        (".b.acq", "absent", None),
        ("more", "../store", "a folder with recordings"),
        ("more", "../hop", "a folder with recordings"),
        ("more", "../empty", None),
        ("latest", "day1", None),
        ("loop", ".", None),
    ],
)
def test_a_link_that_is_passed_over(tmp_path, name, target, words):
    small(tmp_path / "raw/day1/a.acq")
    small(tmp_path / "store/deep/b.acq")
    for folder in ("empty", "hop"):
        (tmp_path / folder).mkdir()
    (tmp_path / "hop/on").symlink_to("../store")
    (tmp_path / "raw" / name).symlink_to(target)
    found, said = searched(tmp_path / "raw")
    assert found == ["a.acq"]
    assert [name in one and words in one for one in said] == [True] * bool(words)


@needs_links
def test_a_linked_folder_that_is_read_anyway(tmp_path):
    raw, stored = small(tmp_path / "raw/a.acq").parent, small(tmp_path / "store/b.acq")
    (raw / "more").symlink_to("../store")
    for other in (raw / "more", stored.parent, stored):
        assert searched(raw, other) == (["a.acq", "b.acq"], [])
        assert command("info", raw, other).stderr == ""


@pytest.mark.parametrize("options", [{}, {"datatype": "func", "trigger": "TTL"}])
@pytest.mark.parametrize(
    ("labels", "refused"),
    [
        (["7,1", "07,2"], [0]),
        (["7,1", "7,2", "07,3"], [2]),
        (["07,01", "07,1"], [1]),
        (["07,pre", "07,Pre"], [1]),
        (["07,1", "08,01", "70,1"], []),
    ],
)
def test_one_batch_spells_a_folder_in_one_way(tmp_path, labels, refused, options):
    paths = [write_session(tmp_path / f"{n}.acq", train(1, 5, 1), 9) for n in range(len(labels))]
    rows = (f"{n}.acq,{cells},task{n}\n" for n, cells in enumerate(labels))
    (tmp_path / "names.csv").write_text("file,subject,session,task\n" + "".join(rows))
    results = convert(paths, "bids", tmp_path / "out", names=tmp_path / "names.csv", **options)
    assert [n for n, result in enumerate(results) if result.error] == refused
    assert all(f"names.csv, row {n + 2}" in results[n].error for n in refused)
