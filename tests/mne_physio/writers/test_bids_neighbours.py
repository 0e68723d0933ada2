"""A conversion changes neither the content nor the meaning of any file that it did not write."""

import gzip
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mne_physio import convert
from neo_physio import sample_path

from ...builders.acq import Acq, Channel, Marker, line
from ...builders.sessions import beside, train, validator_report, write_bold, write_session
from ...support import needs
from ...test_properties import folder

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
RUN = "sub-07/func/sub-07_task-a"
GAZE = {"SamplingFrequency": 1000, "StartTime": 0, "Columns": ["x", "y"]}
THEIRS = {
    "eye tracker": {"task-a_physio.json": GAZE, f"{RUN}_recording-eye1_physio.tsv.gz": "1\t2\n"},
    "eye events": {
        "task-a_physio.json": GAZE,
        "task-a_physioevents.json": {
            "Columns": ["onset", "message"],
            "OnsetSource": "x",
            "onset": {"Units": "ms"},
        },
        f"{RUN}_recording-eye1_physio.tsv.gz": "1\t2\n",
        f"{RUN}_recording-eye1_physioevents.tsv.gz": "1\tblink\n",
    },
    "our label": {"task-a_physio.json": GAZE, f"{RUN}_recording-biopac_physio.tsv.gz": "1\t2\n"},
    "other run": {
        "task-a_physio.json": GAZE,
        f"{RUN}_acq-x_recording-100Hz_physio.tsv.gz": "1\t2\n",
    },
    "scanner": {"task-a_physio.json": GAZE, f"{RUN}_physio.tsv.gz": "1\t2\n"},
    "behaviour": {
        "sub-07/beh/sub-07_task-a_run-1_beh.tsv": "rt\n1\n",
        "sub-07/beh/sub-07_task-a_run-1_events.tsv": "onset\tduration\n1\t1\n",
    },
}


def put(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        data = (json.dumps(content) if name.endswith(".json") else content).encode()
        (root / name).write_bytes(gzip.compress(data, mtime=1) if name.endswith(".gz") else data)


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def meanings(root):
    layout = needs("bids").BIDSLayout(root, validate=False)
    return {
        Path(file.path): dict(file.get_metadata())
        for file in layout.get()
        if "sub-" in file.filename
    }


def session(root, name="P07", dividers=(1, 1), markers=True):
    write_bold(root / "data", "sub-07_task-a", 10)
    return write_session(
        root / f"{name}.acq", train(10, 10, 1), 30, 100, dividers, [Marker(1200, "cough")] * markers
    )


@given(st.data())
def test_other_files_keep_their_content_and_their_metadata(data):
    with folder() as tmp:
        root, kinds = tmp / "data", data.draw(st.sets(st.sampled_from(sorted(THEIRS)), max_size=3))
        session(tmp)
        for kind in kinds:
            put(root, THEIRS[kind])
        before, meant = contents(root), meanings(root)
        for _ in range(2):
            path = session(
                tmp,
                dividers=data.draw(st.sampled_from([(1, 1), (1, 4)])),
                markers=data.draw(st.booleans()),
            )
            # Overwriting a table of the very name that is written is what the user asked for.
            existing = data.draw(
                st.sampled_from(
                    [
                        "dry_run",
                        "skip_existing",
                        "anonymize",
                        *["overwrite"] * 2 * ("scanner" not in kinds),
                    ]
                )
            )
            result = beside(
                path,
                root,
                task="a",
                datatype=data.draw(st.sampled_from(["func", "func", "beh"])),
                recording=data.draw(st.sampled_from([None, None, "belt"])),
                **{existing: True},
            )
            assert (
                result.status != "failed" or "exists" in result.error or "inherit" in result.error
            )
        now = meanings(root)
        assert before.items() <= contents(root).items()
        assert {path: now[path] for path in meant} == meant


def test_a_label_keeps_our_sidecars_to_ourselves(tmp_path):
    path, root = session(tmp_path), tmp_path / "data"
    put(root, THEIRS["eye events"])
    outputs = beside(path, root).outputs
    assert outputs[-1] == root / f"{RUN}_recording-biopac_physio.tsv.gz"
    events = meanings(root)[outputs[1]]
    assert events["Columns"][:3] == ["onset", "duration", "trial_type"]
    assert events["onset"]["Units"] == "s"
    assert events["channel"]["Delimiter"] == ","
    assert beside(path, root, overwrite=True).outputs == outputs
    assert beside(path, root, skip_existing=True).status == "skipped"
    assert validator_report(root)[0] == []


def test_a_table_is_skipped_with_its_sidecar(tmp_path):
    path, root = session(tmp_path), tmp_path / "data"
    put(root, THEIRS["scanner"])
    before = contents(root)
    assert "recording=" in beside(path, root).error
    result = beside(path, root, skip_existing=True)
    assert result.status == "skipped"
    assert "skipped with it" in str(result.warnings)
    assert contents(root) == before


def test_a_deleted_table_of_ours_is_written_again(tmp_path):
    path, root = session(tmp_path), tmp_path / "data"
    table = beside(path, root).outputs[-1]
    before = contents(root)
    table.unlink()
    assert beside(path, root, skip_existing=True).status == "converted"
    assert contents(root) == before


@pytest.mark.parametrize("order", ["together", "short first", "long first"])
def test_one_recording_does_not_get_anothers_events(tmp_path, order):
    short, long, root = (
        session(tmp_path, "sub-01"),
        session(tmp_path, "sub-01_baseline", markers=False),
        tmp_path / "out",
    )
    for inputs in {
        "together": [[short, long]],
        "short first": [short, long],
        "long first": [long, short],
    }[order]:
        assert {result.status for result in convert(inputs, "bids", root)} == {"converted"}
    layout = needs("bids").BIDSLayout(root, validate=False)
    (table,) = root.rglob("*baseline*_physio.tsv.gz")
    events = [*root.rglob("*baseline*_events.tsv"), *root.rglob("sub-01_task-physio_events.tsv")]
    assert layout.get_metadata(table)["SamplingFrequency"] == 100
    assert not events or "cough" not in events[0].read_text()
    assert any(
        b"cough" in (gzip.decompress(d) if p.suffix == ".gz" else d)
        for p, d in contents(root).items()
    )
    assert validator_report(root)[0] == []


def as_version_0_2_wrote_it(path):
    about = json.loads(path.read_text())
    dropped = [
        "MnePhysioChecksums",
        *(["onset", "duration", "trial_type"] * ("events" in path.name)),
    ]
    about.get("channel", {}).pop("Delimiter", None)
    path.write_text(
        json.dumps({k: v for k, v in about.items() if k not in dropped}, indent=2) + "\n"
    )


@pytest.mark.parametrize("datatype", ["func", "beh"])
@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("edited", ["", "25Hz_physio.json", "25Hz_physio.tsv.gz"])
def test_overwriting_removes_what_we_wrote_and_nobody_edited(tmp_path, datatype, is_old, edited):
    root = tmp_path / "data"
    earlier = beside(session(tmp_path, dividers=(1, 4)), root, datatype=datatype).outputs
    for path in earlier:
        if is_old and path.suffix == ".json":
            as_version_0_2_wrote_it(path)
        if edited and path.name.endswith(edited):
            put(
                path.parent,
                {
                    path.name: json.loads(path.read_text()) | {"Note": "x"}
                    if path.suffix == ".json"
                    else "1\n"
                },
            )
    path = session(tmp_path, markers=False)
    assert "--overwrite" in beside(path, root, datatype=datatype).error
    result = beside(path, root, datatype=datatype, overwrite=True)
    left = [path for path in earlier if path.exists()]
    assert result.status == "converted"
    assert left == [p for p in earlier if edited and "25Hz" in p.name]
    assert ("are kept" in str(result.warnings)) == bool(edited)


@pytest.mark.parametrize("is_old", [False, True])
def test_overwriting_leaves_a_recording_of_another_label(tmp_path, is_old):
    path, root = session(tmp_path, dividers=(1, 4)), tmp_path / "data"
    other = beside(path, root, recording="belt").outputs
    for sidecar in (file for file in other if is_old and file.suffix == ".json"):
        as_version_0_2_wrote_it(sidecar)
    assert beside(path, root, overwrite=True).status == "converted"
    assert all(file.exists() for file in other)


def test_an_old_sidecar_that_an_editor_saved_is_kept(tmp_path):
    root = tmp_path / "data"
    beside(session(tmp_path, dividers=(1, 4)), root)
    as_version_0_2_wrote_it(sidecar := root / f"{RUN}_recording-25Hz_physio.json")
    sidecar.write_text(json.dumps(json.loads(sidecar.read_text()) | {"StartTime": 3}, indent=4))
    assert beside(session(tmp_path), root, overwrite=True).status == "converted"
    assert sidecar.exists()


def test_events_stay_with_the_edited_table_that_times_them(tmp_path):
    root = tmp_path / "data"
    beside(session(tmp_path, dividers=(1, 4)), root)
    put(root, {f"{RUN}_recording-100Hz_physio.tsv.gz": "1\n"})
    assert beside(session(tmp_path), root, overwrite=True).status == "converted"
    assert (root / f"{RUN}_recording-100Hz_physioevents.tsv.gz").exists()


def test_skipping_keeps_our_tables_of_other_rates(tmp_path):
    root = tmp_path / "data"
    beside(session(tmp_path, dividers=(1, 4)), root)
    before = contents(root)
    result = beside(session(tmp_path), root, skip_existing=True)
    assert result.status == "skipped"
    assert contents(root) == before


def test_no_table_is_written_beside_an_edited_sidecar(tmp_path):
    path, root = session(tmp_path), tmp_path / "data"
    *_, sidecar, table = beside(path, root).outputs
    table.unlink()
    sidecar.write_text(json.dumps(GAZE))
    before = contents(root)
    assert beside(path, root, skip_existing=True).status == "skipped"
    assert contents(root) == before


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("failing", range(4))
def test_a_failed_overwrite_restores_the_old_set(tmp_path, monkeypatch, failing, has_links):
    root = tmp_path / "data"
    beside(session(tmp_path, dividers=(1, 4)), root)
    path, before, calls, replace = (
        session(tmp_path, dividers=(1, 4), markers=False),
        contents(root),
        [],
        Path.replace,
    )

    def fail_once(source, target):
        calls.append(target)
        if len(calls) == failing + 1:
            raise PermissionError("It is open in another program.")
        return replace(source, target)

    def no_link(*_, **__):
        raise OSError("no links here")

    monkeypatch.setattr(Path, "replace", fail_once)
    if not has_links:
        monkeypatch.setattr(os, "link", no_link)
    assert "open in another" in beside(path, root, overwrite=True, padding=2).error
    assert contents(root) == before


def columns_of(tmp_path, names, **options):
    channels = [Channel(np.zeros(3000), name, "Volts") for name in names]
    path = Acq(
        [*channels, line(28, np.multiply(train(10, 10, 1), 100), "TTL", 3000)], tick_ms=10
    ).write(tmp_path / "a.acq")
    result = beside(path, tmp_path / "out", **options)
    about = json.loads(result.outputs[-2].read_text())
    assert len(about["Columns"]) == np.loadtxt(result.outputs[-1]).shape[1]
    return result, about


@pytest.mark.parametrize(
    ("names", "options", "cardiac", "respiratory"),
    [
        (["Shock pulse", "Resp CO2", "ECG", "RSP100C"], {}, "ECG", "RSP100C"),
        (["Pulse", "Breathing", "PPG100C", "Belt - RSP100C"], {}, "PPG100C", "Belt - RSP100C"),
        (["Shock pulse", "Resp CO2", "RB - Custom, DA100C"], {}, None, None),
        (["Pulse", "RSP100C", "DA100C"], {"ch_types": {"DA100C": "resp"}}, "Pulse", "DA100C"),
        (
            ["ECG", "PPG", "DA100C"],
            {"rename": {"PPG": "cardiac", "DA100C": "respiratory"}},
            "PPG",
            "DA100C",
        ),
        (["ECG", "x"], {"rename": {"TTL": "scanner", "x": "TTL"}}, "ECG", None),
    ],
)
def test_the_standard_columns(tmp_path, names, options, cardiac, respiratory):
    result, about = columns_of(tmp_path, names, **options)
    found = [
        about.get(column, {}).get("Description") for column in ("cardiac", "respiratory", "trigger")
    ]
    assert found == [cardiac, respiratory, "TTL"]
    assert str(result.warnings).count("--rename") == found.count(None)


@pytest.mark.parametrize(
    "options", [{}, {"include": ["PPG", "Respiration belt"]}, {"trigger": "STI 014"}]
)
def test_every_table_has_the_trigger(tmp_path, options):
    pulses = train(10.03, 10, 1.01)
    result = beside(
        write_session(tmp_path / "a.acq", pulses, 30, dividers=(1, 4)), tmp_path, **options
    )
    for sidecar, step in zip(result.outputs[::2], (0.01, 0.04), strict=True):
        table, columns = (
            np.loadtxt(sidecar.with_suffix(".tsv.gz")),
            json.loads(sidecar.read_text())["Columns"],
        )
        marked = table[np.diff(table[:, columns.index("trigger")], prepend=0) > 0, 0]
        np.testing.assert_allclose(marked, np.floor(np.divide(pulses, step).round(6)) * step)


@pytest.mark.parametrize("has_workers", [False, True])
def test_each_input_knows_the_names_of_all_the_others(tmp_path, has_workers):
    """The first name would apply to the last, which is not written yet."""
    stems = ["sub-01_task-b", "sub-01_task-a", "sub-01_task-c", "sub-01_task-a_run-1"]
    paths = [shutil.copy(sample_path("atc"), tmp_path / f"{stem}.atc") for stem in stems]
    with ThreadPoolExecutor(1) as pool:
        results = convert(paths, "bids", tmp_path / "out", executor=pool if has_workers else None)
    assert [one.outputs[-1].name.removesuffix("_physio.tsv.gz") for one in results] == [
        "sub-01_task-b",
        "sub-01_task-a_recording-alivecor",
        "sub-01_task-c",
        "sub-01_task-a_run-1",
    ]
