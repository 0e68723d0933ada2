"""Synthetic fMRI sessions: a physiological recording, and a BIDS dataset of empty images."""

import json
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import mne_physio

from ..support import needs
from .acq import Acq, Channel, line


def train(start, count, interval):
    return list(start + np.arange(count) * interval)


def write_session(path, pulses, seconds, rate=100, dividers=(1, 1), markers=()):
    """The pulse channel counts the seconds since the file's start, so each row tells its time."""
    times = np.arange(round(seconds * rate)) / rate
    first = np.ceil(np.round(np.array(pulses) * rate, 6)).astype(int)
    channels = [
        Channel(np.zeros(len(times), "int16"), "EDA", "microsiemens"),
        Channel(times[:: dividers[1]], "Respiration belt", "Volts", dividers[1]),
        Channel(times[:: dividers[0]], "PPG", "Volts", dividers[0]),
        line(28, np.append(first, first + 1), "TTL", len(times)),
    ]
    return Acq(channels, list(markers), tick_ms=1000 / rate).write(path)


def write_bold(
    root, name, volumes, tr=1.0, slices=3, suffix="bold", extension=".nii.gz", **sidecar
):
    """Write an image and its sidecar, given a name such as "sub-07_task-rest_run-1"."""
    folder = Path(
        root,
        *(piece for piece in name.split("_") if piece[:4] in ("sub-", "ses-")),
        {"dwi": "dwi", "T1w": "anat"}.get(suffix, "func"),
    )
    folder.mkdir(parents=True, exist_ok=True)
    image = needs("nibabel").Nifti1Image(np.zeros((2, 2, slices, volumes), "int16"), np.eye(4))
    image.header.set_xyzt_units("mm", "sec")
    image.header.set_zooms((1, 1, 1, tr))
    image.to_filename(folder / f"{name}_{suffix}{extension}")
    (folder / f"{name}_{suffix}.json").write_text(
        json.dumps({"RepetitionTime": tr, "TaskName": "task"} | sidecar)
    )
    (Path(root) / "dataset_description.json").write_text(
        '{"Name": "Synthetic", "BIDSVersion": "1.11.0"}'
    )
    return folder


FUNC = {"datatype": "func", "subject": "07", "trigger": "TTL"}


def beside(path, root, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return mne_physio.convert(path, "bids", root, **FUNC | options)[0]


def zeros(result):
    """Return, for each table of a channel that counts seconds, when in the file it puts time zero."""
    found = {}
    for path in (path for path in result.outputs if path.name.endswith("_physio.json")):
        about = json.loads(path.read_text())
        first = np.loadtxt(path.with_suffix(".tsv.gz"), max_rows=1, ndmin=1)
        for column in {"cardiac", "respiratory"} & set(about["Columns"]):
            run = (
                path.name.partition("task-")[2]
                .removesuffix("_physio.json")
                .partition("_recording")[0]
            )
            found.setdefault(run, set()).add(
                round(first[about["Columns"].index(column)] - about["StartTime"], 6)
            )
    return found


def validator_report(root):
    """Run the BIDS validator, and return its errors and its summary."""
    validator = shutil.which("bids-validator-deno", path=Path(sys.executable).parent)
    if validator is None and sys.platform == "win32":
        pytest.skip("bids-validator-deno is not installed beside this Python")
    done = subprocess.run([validator, root, "--format", "json"], capture_output=True, timeout=200)
    report = json.loads(done.stdout)
    return [issue for issue in report["issues"]["issues"] if issue["severity"] == "error"], report[
        "summary"
    ]
