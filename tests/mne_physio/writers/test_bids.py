"""Physiology beside its fMRI runs, and the names and events of BIDS files."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from mne_physio import convert

from ...builders.acq import Marker
from ...builders.sessions import (
    FUNC,
    beside,
    train,
    validator_report,
    write_bold,
    write_session,
    zeros,
)
from ...support import needs
from ...test_properties import folder


def test_a_whole_session(tmp_path):
    root = tmp_path / "data"
    for echo in (1, 2):
        write_bold(
            root,
            f"sub-07_ses-a_task-go+nogo_dir-AP_echo-{echo}",
            10,
            AcquisitionTime="10:01:00",
            EchoTime=0.01 * echo,
        )
    write_bold(root, "sub-07_ses-a_task-aaa", 10, AcquisitionTime="10:01:30")
    func = write_bold(
        root,
        "sub-07_ses-a_task-fast",
        8,
        0.6,
        AcquisitionTime="10:02:01",
        NumberOfVolumesDiscardedByScanner=2,
    )
    (func / "sub-07_ses-a_task-aaa_events.tsv").write_text("onset\tduration\n1\t1\n")
    pulses = train(5, 4, 1) + train(20, 10, 1) + train(50, 10, 1) + train(80, 30, 0.2)
    path = write_session(
        tmp_path / "P07.acq", pulses, 100, dividers=(1, 4), markers=[Marker(5250, "cough")]
    )
    before = set(root.rglob("*"))
    plan = beside(path, root, padding=3, dry_run=True)
    assert plan.status == "planned"
    assert set(root.rglob("*")) == before

    with pytest.warns(RuntimeWarning, match="4 pulses.* at 5 s: not matched"):
        (result,) = convert(path, "bids", root, padding=3, **FUNC)
    assert result.outputs == plan.outputs
    assert result.matches == plan.matches
    assert zeros(result) == {"go+nogo_dir-AP": {20}, "aaa": {50}, "fast": {81.2}}
    stem = "sub-07_ses-a_task-aaa_recording-100Hz"
    about = json.loads((func / f"{stem}_physio.json").read_text())
    assert about["Columns"] == ["cardiac", "trigger", "EDA", "timestamp"]
    assert about["PhysioType"] == "generic"
    assert about["cardiac"]["Description"] == "PPG"
    assert about["trigger"]["Description"] == "TTL"
    assert about["StartTime"] == (-3)
    table = np.loadtxt(func / f"{stem}_physio.tsv.gz")
    (event,) = pd.read_csv(func / f"{stem}_physioevents.tsv.gz", sep="\t", header=None).values
    assert event[2] == "cough"
    assert table[table[:, 3] == event[0], 0].item() == 52.5

    layout = needs("bids").BIDSLayout(root, validate=False)
    tasks = [file.entities["task"] for file in layout.get(suffix="physio", extension=".tsv.gz")]
    # Older versions of pybids end a label at its "+".
    assert [task.partition("+")[0] for task in tasks].count("go") == 2
    assert tasks.count("aaa") == 2
    assert tasks.count("fast") == 2
    assert validator_report(root)[0] == []


@pytest.mark.parametrize(
    ("trains", "runs", "expected"),
    [
        ([10, 10], {"a_run-1": 10, "a_run-2": 10}, {"a_run-1": {10}, "a_run-2": {40}}),
        ([10, 10], {"a": 10, "b": 10}, {}),
        ([10, 10, 10], {"a_run-1": 10, "a_run-2": 10}, {}),
        ([10], {"a_run-1": 10, "a_run-2": 10}, {}),
        ([10, 15, 10], {"a": 10, "b": 15}, {"b": {40}}),
        ([9, 10], {"a_run-1": 10, "a_run-2": 10}, {}),
        ([11, 10], {"a_run-1": 12, "a_run-2": 11}, {}),
        ([10], {"a_rec-x": 10, "a_rec-y": 10}, {"a_rec-x": {10}, "a_rec-y": {10}}),
    ],
)
def test_only_certain_matches_are_written(tmp_path, trains, runs, expected):
    for name, volumes in runs.items():
        write_bold(tmp_path, f"sub-07_task-{name}", volumes)
    pulses = [time for n, count in enumerate(trains) for time in train(10 + 30 * n, count, 1)]
    result = beside(write_session(tmp_path / "a.acq", pulses, 100), tmp_path)
    assert zeros(result) == expected
    assert expected or ("pulses, 1 s apart" in result.error and "volumes" in result.error)


def test_order_from_the_scans_table_and_inherited_sidecars(tmp_path):
    for task in "ab":
        (write_bold(tmp_path, f"sub-07_task-{task}", 10) / f"sub-07_task-{task}_bold.json").unlink()
        (tmp_path / f"task-{task}_bold.json").write_text('{"RepetitionTime": 2}')
    rows = [
        "filename\tacq_time",
        *(
            f"func/sub-07_task-{t}_bold.nii.gz\t2020-01-01T08:00:{s}"
            for t, s in [("a", 55), ("b", 10)]
        ),
    ]
    (tmp_path / "sub-07/sub-07_scans.tsv").write_text("\n".join(rows))
    path = write_session(tmp_path / "a.acq", train(5, 10, 2) + train(50, 10, 2), 80)
    assert zeros(beside(path, tmp_path)) == {"b": {5}, "a": {50}}
    named = write_session(tmp_path / "sub-07_task-a.acq", train(7, 10, 2), 30)
    assert zeros(beside(named, tmp_path, subject=None, overwrite=True)) == {"a": {7}}


def test_without_images_the_trains_are_numbered(tmp_path):
    path = write_session(tmp_path / "a.acq", train(5, 10, 1) + train(40, 10, 1), 60)
    result = beside(path, tmp_path / "out", task="rest", rename={"EDA": "skin"})
    assert zeros(result) == {"rest_run-01": {5}, "rest_run-02": {40}}
    about = json.loads(result.outputs[0].read_text())
    assert about["Columns"] == ["cardiac", "respiratory", "trigger", "skin"]
    assert about["skin"]["Description"] == "EDA"


def test_several_sessions_need_a_choice(tmp_path):
    for session in "ab":
        write_bold(tmp_path, f"sub-07_ses-{session}_task-x", 10)
    path = write_session(tmp_path / "a.acq", train(5, 10, 1), 20)
    assert "session=" in beside(path, tmp_path).error
    assert "ses-b" in beside(path, tmp_path, session="b").outputs[0].name


@given(st.data())
def test_random_sessions_never_match_wrongly(data):
    rate = data.draw(st.sampled_from([100, 250]))
    dividers = data.draw(st.sampled_from([(1, 1), (2, 8), (1, 16)]))
    timed = data.draw(st.booleans())
    pulses, markers, truth, now, flawless = [], [], {}, 1.0, timed
    with folder() as tmp:
        for number in range(1, data.draw(st.integers(1, 4)) + 1):
            tr, volumes = (
                data.draw(st.sampled_from([0.735, 1, 2])),
                data.draw(st.sampled_from([8, 9, 12])),
            )
            slices, discarded = (
                data.draw(st.sampled_from([1, 1, 5])),
                data.draw(st.sampled_from([0, 0, 1, 3])),
            )
            if data.draw(st.integers(0, 3)) == 0:
                count = data.draw(st.integers(1, volumes - 1))
                pulses += train(now, count * slices, tr / slices)
                now, flawless = now + count * tr + 9, False
            own = train(now, (volumes + discarded) * slices, tr / slices)
            name = f"{data.draw(st.sampled_from('ab'))}_run-{number}"
            truth[name] = own[discarded * slices]
            if data.draw(st.integers(0, 2)) == 0:
                flawless = False
                del own[data.draw(st.integers(0, len(own) - 1))]
            sidecar = {"NumberOfVolumesDiscardedByScanner": discarded} | (
                {"SeriesNumber": number} if timed else {}
            )
            write_bold(tmp, f"sub-07_task-{name}", volumes, tr, 5, **sidecar)
            pulses += own
            now = own[-1] + data.draw(st.floats(9, 20))
            if data.draw(st.booleans()):
                markers.append(Marker(round((now - 0.5) * rate), f"Segment {number}", "apnd"))
        path = write_session(tmp / "a.acq", pulses, now + 1, rate, dividers, markers)
        found = zeros(beside(path, tmp, padding=data.draw(st.sampled_from([0, 2.5]))))
    assert not flawless or set(found) == set(truth)
    for name, (zero,) in found.items():
        assert -1e-6 <= zero - truth[name] < 1 / rate


@pytest.mark.parametrize(
    "theirs",
    [
        "sub-a/beh/sub-a_task-physio_events.tsv",
        "sub-a/beh/sub-a_task-physio_events.json",
        "task-physio_events.tsv",
        "edited",
    ],
)
@pytest.mark.parametrize("overwrite", [False, True])
def test_a_studys_own_events_are_never_replaced(tmp_path, theirs, overwrite):
    path, root = (
        write_session(tmp_path / "a.acq", [1], 3, markers=[Marker(150, "ours")]),
        tmp_path / "data",
    )
    _, ours, *physio = convert(path, "bids", root)[0].outputs
    assert convert(path, "bids", root, overwrite=True, trigger="TTL")[0].outputs[1] == ours
    content = {"edited": ours.read_text() + "2\t0\tadded\tn/a\tn/a\n"}.get(
        theirs, "onset\tduration\n1\t1\n"
    )
    for file in physio if theirs == "edited" else list(ours.parent.iterdir()):
        file.unlink()
    study = ours if theirs == "edited" else root / theirs
    study.write_text(
        '{"rt": {"Description": "Response time"}}' if study.suffix == ".json" else content
    )
    before = study.read_bytes()
    (result,) = convert(path, "bids", root, overwrite=overwrite)
    assert result.status == "converted"
    assert study.read_bytes() == before
    assert_allclose(pd.read_csv(result.outputs[1], sep="\t", header=None)[0], [1.5])
    assert result.outputs[1].name.endswith("_physioevents.tsv.gz")


def test_entities(tmp_path):
    def name(stem, **options):
        path = write_session(tmp_path / f"{stem}.acq", [1], 2)
        return (
            convert(path, "bids", tmp_path / "out", **options)[0]
            .outputs[-1]
            .name.removesuffix("_physio.tsv.gz")
        )

    for stem in ("sub-1_task-go+nogo", "sub-1_ses-2_task-a_acq-b_run-3_recording-c"):
        assert name(stem) == stem
    assert name("P07", subject="07", session="1") == "sub-07_ses-1_task-physio"
    with pytest.warns(RuntimeWarning, match="does not allow dir-AP"):
        assert name("sub-1_task-a_dir-AP") == "sub-1_task-a_acq-dirAP"
    assert (
        name("sub-1_task-a_dir-AP_ce-x", datatype="func", trigger="TTL")
        == "sub-1_task-a_ce-x_dir-AP_run-01"
    )
    assert validator_report(tmp_path / "out")[0] == []
