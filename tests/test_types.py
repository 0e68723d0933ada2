"""A type checker sees the options and the results."""

import re
import subprocess
import sys
from subprocess import PIPE, STDOUT

import pytest

from .support import ROOT

RIGHT = """
import mne_physio, neo_physio
from mne_physio import Conversion, RawPhysio, convert, file_info, find_runs, list_events, read_raw
f = "a.acq"
raw: RawPhysio = read_raw(f, preload=True, include=["ECG"], active_low=True)
result: Conversion = convert(f, "csv", "out", on_damage="raise")[0]
seconds: float = file_info(f)["duration"] + find_runs(f, "TTL")[0]["start"] + list_events(f)[0]["onset"]
neo_physio.BiopacIO(f, split_segments=True)
"""
WRONG = """
read_raw(f, prelod=True)
read_raw(f, upsample="cubic")
convert(f, "xls", "out")
convert(f, "csv", "out")[0].ouptuts
file_info(f)["durration"]
file_info(f)["channels"][0]["nmae"]
find_runs(f, "TTL")[0]["strat"]
list_events(f, stim_event=True)
mne_physio.read_dataframe(f, inclde="ECG")
mne_physio.plot(f, exlude="ECG")
mne_physio.read_raw_edf(f)
neo_physio.BiopacIO(f, split_segment=True)
"""


def test_mistakes_are_found(tmp_path):
    pytest.importorskip("mypy", reason="it comes with the extra lint")
    (tmp_path / "script.py").write_text(RIGHT + WRONG.lstrip())
    command = [
        sys.executable,
        "-m",
        "mypy",
        "--cache-dir",
        tmp_path / "cache",
        tmp_path / "script.py",
    ]
    report = subprocess.run(command, stdout=PIPE, stderr=STDOUT, text=True, cwd=ROOT).stdout
    first = RIGHT.count("\n") + 1
    lines = {int(number) for number in re.findall(r"script\.py:(\d+): error", report)}
    assert lines == set(range(first, first + len(WRONG.strip().splitlines()))), report
