import ctypes
import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner
from distributed import LocalCluster

from mne_physio._options import ReaderOptions
from mne_physio.cli import main
from neo_physio import sample_path

from ...builders import carstens
from ...builders.acq import Acq, Channel, Marker, line, noise
from ...builders.sessions import train, write_bold, write_session
from ...support import cut, real, run_python


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, color=True)
    assert result.exit_code == status, result.output
    return result


def test_help_imports_nothing_heavy():
    code = """
import sys
from mne_physio.cli import main
main(["convert", "--help"], standalone_mode=False)
print({"numpy", "mne", "neo", "matplotlib"} & set(sys.modules))
"""
    assert run_python(code).endswith("set()")


def test_demo(tmp_path):
    output = run("demo", "--out", tmp_path / "demo.png").stdout
    assert output.count("Neo:") == 3
    assert output.count("MNE:") == 3
    assert output.count("synthetic ") == 3
    assert (tmp_path / "demo.png").stat().st_size > 50_000


def test_info():
    lines = [line.split() for line in run("info", sample_path("acq")).stdout.splitlines()]
    assert ["EDA", "-", "GSR100C", "gsr", "microsiemens", "125", "7500"] in lines
    assert ["17.0000", "Loud", "tone"] in lines
    assert "No person was recorded" in run("info", sample_path("acq"), "--journal").stdout


def test_info_json_with_reader_options():
    paths = sample_path("ag100"), sample_path("acq")
    result = run(
        "info", "--json", *paths, "--sweep", 2, "--sensor-name", "1=tip", "--include", "tip_x|ECG"
    )
    study, graph = json.loads(result.stdout)
    assert study["channels"] == [
        {"name": "tip_x", "type": "misc", "unit": "mm", "sampling_rate": 250, "samples": 400}
    ]
    assert study["duration"] == 1.6
    assert graph["duration"] == 60
    assert "journal" not in graph
    assert "ignoring sensor_names, sweep" in result.stderr
    (ecg,) = json.loads(run("info", "--json", sample_path("atc"), "--ch-type", "I=bio").stdout)
    assert ecg["channels"][0]["type"] == "bio"
    assert "NAME=TYPE" in run("info", paths[1], "--ch-type", "bio", status=2).stderr


def test_events_go_on_past_a_bad_file(tmp_path):
    result = run("events", tmp_path / "missing.acq", sample_path("ag100"), status=1)
    assert [line.split("\t")[:3] for line in result.stdout.splitlines()] == [
        ["onset", "duration", "description"],
        ["0.0", "1.6", "sweep 1"],
        ["1.6", "1.6", "sweep 2"],
    ]
    assert "missing.acq" in result.stderr


def test_escape_codes_do_not_reach_the_terminal(tmp_path):
    text = "\x1b[31m\x9b\x07"
    built = Acq([Channel(noise(99), text, text)], [Marker(1, text), Marker(-1, text)], journal=text)
    path = built.write(tmp_path / "a.acq")
    for arguments in (["info", "--journal"], ["info", "--json"], ["events"]):
        output = run(*arguments, path).output
        assert "[31m" in output
        assert not set("\x1b\x9b\x07") & set(output)


def test_plot(tmp_path):
    run("plot", sample_path("acq"), "--out", tmp_path / "a.pdf", "--style", "ecg", "--duration", 10)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert (
        "--overwrite"
        in run("plot", sample_path("acq"), "--out", tmp_path / "a.pdf", status=1).stderr
    )


def test_convert_summary(tmp_path):
    damaged = cut(Acq([Channel(noise(99))]).write(tmp_path / "cut.acq"), -100)
    arguments = "convert", damaged, sample_path("atc"), "--to", "csv", "--out", tmp_path / "out"
    result = run(*arguments, "--on-damage", "raise", status=1)
    assert result.stdout.endswith("\n1 converted, 0 skipped, 1 failed\n")
    assert "cut.acq: samples at byte" in result.stderr
    assert "2/2" in result.stderr
    assert "Pass --on-damage warn to" in result.stderr
    result = run(*arguments, "--skip-existing")
    assert result.stdout.endswith("\n1 converted, 1 skipped, 0 failed\n")
    assert "warning: " in result.stderr


@pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"),
    reason="Dask waits for five equal readings of Windows' coarse clock, and Wine's is too fine",
)
def test_convert_on_a_dask_cluster(tmp_path):
    with LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        inputs = sample_path("acq"), sample_path("ag100")
        run(
            "convert",
            *inputs,
            "--to",
            "fif",
            "--out",
            tmp_path,
            "--scheduler",
            cluster.scheduler_address,
        )
        assert cluster.scheduler.n_tasks == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "SYNTH_raw.fif",
        "synthetic_raw.fif",
    ]


@pytest.mark.skipif(
    sys.platform == "win32", reason="Windows cannot send these signals to a process"
)
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_interrupt_leaves_nothing(tmp_path, name):
    path, out = Acq([Channel(noise(20_000_000))]).write(tmp_path / "a.acq"), tmp_path / "out"
    # A shell that starts the tests in the background leaves them ignoring SIGINT.
    code = "import signal; signal.signal(2, signal.default_int_handler); from mne_physio.cli import main; main()"
    command = [sys.executable, "-c", code, "convert", path, "--to", "csv", "--out", out]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not list(out.glob(".*/new/a.csv")):
            time.sleep(0.02)
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert list(out.iterdir()) == []


def test_what_needs_no_mne_does_not_import_it(tmp_path):
    code = """
import sys
from mne_physio.cli import main
path, out = sys.argv[1:]
for words in (["info"], ["events", "--stim-events"], *(["convert", "--out", out, "--to", to] for to in ("csv", "bids", "edf", "mat"))):
    try:
        main([*words, path])
    except SystemExit as stop:
        assert not stop.code
print({"mne", "matplotlib", "pandas"} & set(sys.modules))
"""
    assert run_python(code, sample_path("acq"), tmp_path).endswith("set()")


def test_info_counts_codes_and_repeated_markers():
    output = run(
        "info", sample_path("acq"), real("atc/1_lead.atc"), real("acq/student-lab-spanish-r137.acq")
    ).stdout
    lines = [line.split() for line in output.splitlines()]
    assert ["STI", "014/2", "2"] in lines
    assert [line[1:] for line in lines if "normal" in line] == [["normal", "first", "of", "49"]]
    assert "Biopac Student Lab 4.1.7" in output


def test_runs_and_a_dry_run(tmp_path):
    path = write_session(tmp_path / "P07.acq", [2, 3, 4, 20, 21, *train(23, 7, 1)], 40)
    rows = [
        line.split("\t")[:6] for line in run("runs", path, "--trigger", "TTL").stdout.splitlines()
    ]
    assert rows[1:] == [["2", "5", "3", "1", "", ""], ["20", "30", "9", "1", "22", ""]]
    write_bold(tmp_path, "sub-07_task-rest", 10)
    flags = "--to bids --subject 07 --datatype func --trigger TTL --dry-run --rename EDA=skin"
    output = run("convert", path, "--out", tmp_path, *flags.split()).stdout
    assert ["20", "30", "9", "1", "sub-07_task-rest"] in [
        line.split()[:5] for line in output.splitlines()
    ]
    assert "1 planned" in output
    assert list(tmp_path.rglob("*physio*")) == []


def test_flags_that_may_have_a_value(tmp_path):
    def described(*arguments):
        return json.loads(run("info", "--json", *arguments).stdout)[0]

    path = carstens.write_pos(tmp_path / "a.pos", carstens.random_positions(250, 1))
    (tmp_path / "head").mkdir()
    soundfile.write(tmp_path / "a.wav", [0.0] * 8000, 8000)
    soundfile.write(tmp_path / "head/a.wav", [0.0] * 4000, 4000)
    for flags, rate in [
        (["--audio"], 8000),
        ([f"--audio={tmp_path / 'head'}"], 4000),
        (["--audio", tmp_path / "head"], 4000),
        (["--audio", tmp_path / "head/a.wav"], 4000),
    ]:
        assert described(*flags, path)["channels"][-1]["sampling_rate"] == rate
    idle = Acq([line(28, np.s_[5:95], "a"), line(29, np.s_[:], "b")]).write(tmp_path / "idle.acq")
    for flags, code in [
        (["--active-low"], "1"),
        (["--active-low=a"], "3"),
        (["--active-low", "a"], "3"),
    ]:
        assert described(*flags, idle)["stim_codes"][f"STI 014/{code}"] == 2


def test_every_reader_option_has_a_flag():
    flags = {parameter.name for parameter in main.commands["info"].params}
    assert set(ReaderOptions.__annotations__) <= flags


def test_without_a_console(tmp_path):
    code = "import sys; sys.stdout = sys.stderr = None; from mne_physio.cli import main; main()"
    run_python(code, "convert", sample_path("acq"), "--to", "csv", "--out", tmp_path)
    run_python(code, "events", sample_path("acq"))
    assert (tmp_path / "synthetic.csv").exists()


def test_a_file_whose_samples_are_all_lost(tmp_path):
    built = Acq([Channel(noise(99))])
    path = cut(built.write(tmp_path / "a.acq"), len(built.headers()))
    assert "all its 99 samples are lost" in run("info", path, status=1).stderr
    failed = run("convert", path, "--to", "csv", "--out", tmp_path, "--anonymize", status=1)
    assert "all its 99 samples are lost" in failed.stderr
    assert "template" not in failed.stderr
    run("info", real("acq/no-samples-r108.acq"))
