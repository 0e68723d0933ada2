"""What a dataset's files say of its scans, subjects and sessions."""

import json
from pathlib import Path

import pytest

from mne_physio.bids.dataset import Dataset
from mne_physio.bids.images import Images
from mne_physio.bids.names import Labels, bids_name
from mne_physio.bids.scans import Noise
from mne_physio.bids.subjects import in_dataset, with_subject_of_folder

from ...builders.sessions import write_bold

FUNC = Labels(datatype="func")


def scans(root):
    return Images(Dataset(root)).scans(root / "sub-07")


def test_durations_and_discarded_volumes(tmp_path):
    discards = {"NumberOfVolumesDiscardedByScanner": 3, "NumberOfVolumesDiscardedByUser": 2}
    write_bold(tmp_path, "sub-07_task-a", 20, 1.5, SeriesNumber=4.0, **discards)
    write_bold(
        tmp_path,
        "sub-07_task-b",
        3,
        VolumeTiming=[0, 4, 10, 12, 18],
        NumberOfVolumesDiscardedByUser=2,
    )
    even, uneven = scans(tmp_path)
    assert (even.duration, even.lead_in, even.seconds_to(4), even.series) == (30, 7.5, 6, 4)
    assert (uneven.volume_timing, uneven.repetition_time) == ((10, 12, 18), None)
    assert (uneven.duration, uneven.seconds_to(1), uneven.seconds_to(9)) == (10, 2, 8)


def test_the_nearest_sidecar_wins(tmp_path):
    write_bold(tmp_path, "sub-07_task-a", 20, 2)
    general = {"RepetitionTime": 9, "NumberOfVolumesDiscardedByScanner": 1}
    (tmp_path / "task-a_bold.json").write_text(json.dumps(general))
    (tmp_path / "task-b_bold.json").write_text('{"SeriesNumber": 5}')
    (scan,) = scans(tmp_path)
    assert (scan.repetition_time, scan.discarded, scan.series) == (2, 1, None)


@pytest.mark.parametrize(
    ("other", "volumes"),
    [({}, [[20, 18]]), ({"tr": 1}, [[20], [18]]), ({"AcquisitionTime": "10:00:41"}, [[20], [18]])],
)
def test_reconstructions_are_one_scan_if_pace_and_time_agree(tmp_path, other, volumes):
    same = {"tr": 2, "AcquisitionTime": "10:00:00"}
    write_bold(tmp_path, "sub-07_task-a_rec-a", 20, **same)
    write_bold(tmp_path, "sub-07_task-a_rec-b_echo-1", 18, **same | other)
    write_bold(tmp_path, "sub-07_task-a_rec-b_echo-2", 18, **same | other)
    assert [[image.volumes for image in scan.images] for scan in scans(tmp_path)] == volumes


@pytest.mark.parametrize(
    ("time", "noise", "duration"),
    [
        ("09:59:54", Noise(before=3), 40),
        ("10:00:40", Noise(after=3), 46),
        ("10:00:00", Noise(after=3, is_assumed=True), 46),
        ("10:00:50", Noise(), 40),
        ("09:59:45", Noise(), 40),
    ],
)
def test_where_noise_volumes_are(tmp_path, time, noise, duration):
    write_bold(tmp_path, "sub-07_task-a", 20, 2, AcquisitionTime="10:00:00")
    write_bold(tmp_path, "sub-07_task-a", 3, 2, suffix="noRF", AcquisitionTime=time)
    (scan,) = scans(tmp_path)
    assert (scan.noise, scan.duration) == (noise, duration)


def test_an_eye_trackers_table_is_no_physiology(tmp_path):
    folders = [write_bold(tmp_path, f"sub-0{n}_task-a", 2) for n in range(4)]
    (folders[0] / "sub-00_task-a_recording-eye1_physio.tsv.gz").touch()
    (folders[1] / "sub-01_task-a_physio.tsv.gz").touch()
    planned = [folders[2] / "sub-02_task-a_physio.tsv.gz"]
    found = Images(Dataset(tmp_path)).sessions_without_physio(planned, "func")
    assert [path.name for path in found] == ["sub-00", "sub-03"]


def test_the_only_session_with_bold_images_is_filled_in(tmp_path):
    def named(base):
        return in_dataset(
            bids_name(Path(base), FUNC), FUNC, Images(Dataset(tmp_path))
        ).session_folder

    write_bold(tmp_path, "sub-07_ses-01", 1, suffix="T1w")
    assert named("sub-07") == Path("sub-07/ses-01")
    write_bold(tmp_path, "sub-07_ses-02_task-a", 2)
    assert named("sub-07") == Path("sub-07/ses-02")
    write_bold(tmp_path, "sub-07_ses-03_task-a", 2)
    with pytest.raises(ValueError, match=r"sessions \['02', '03'\]"):
        named("sub-07")
    with pytest.raises(ValueError, match="has ses-02, and no ses-2"):
        named("sub-07_ses-2")


@pytest.mark.parametrize(
    ("stem", "given", "subject"), [("a", None, "07"), ("sub-08", None, "08"), ("a", "09", "09")]
)
def test_a_folder_names_the_subject_only_if_nothing_else_does(stem, given, subject):
    labels = Labels(datatype="func", subject=given)
    name = with_subject_of_folder(
        Path(f"sub-07/x/{stem}.acq"), bids_name(Path(stem), labels), labels
    )
    assert name.entities["sub"] == subject
