"""Jobs of any size, for the section ``scaling``. Each function prepares one and returns it."""

import shutil
import warnings
from functools import partial

import numpy as np

from mne_physio import convert, find_runs, list_events

from ..builders.acq import Acq, Channel, Marker, line
from ..builders.sessions import FUNC, train, write_bold

RATE = 20


def _recording(path, seconds, pulses=(), markers=()):
    samples = np.rint(np.multiply(pulses, RATE)).astype(int)
    size = round(seconds * RATE)
    channels = [
        Channel(np.zeros(size, "int16"), "ECG", "mV"),
        Channel(np.zeros(size, "int16"), "Respiration", "Volts"),
        line(28, [*samples, *(samples + 1)], "TTL", size),
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    return Acq(channels, list(markers), tick_ms=1000 / RATE).write(path)


def _convert(inputs, to, out, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        results = convert(inputs, to, out, **options)
    done = {"converted", "skipped"} if options.get("skip_existing") else {"converted"}
    assert {result.status for result in results} <= done, results[0].error
    if options.get("datatype") == "func":
        for path in out.rglob("*_physio*"):
            path.unlink()
    elif not options.get("overwrite") and not options.get("skip_existing"):
        shutil.rmtree(out)


def files(folder, count, name="sweep{}", **options):
    for number in range(count):
        _recording(
            folder / "raw" / f"{name.format(number)}.acq", 2, markers=[Marker(3, "a", "flag")]
        )
    job = partial(_convert, folder / "raw", "bids", folder / "out", **options)
    if options.get("overwrite") or options.get("skip_existing"):
        job()
    return job


def named_files(folder, count):
    rows = (f"sweep{number}.acq,{number // 10},{number}" for number in range(count))
    job = files(folder, count, names=folder / "names.csv")
    (folder / "names.csv").write_text("\n".join(["file,subject,run", *rows]))
    return job


def appends(folder, count, to, **options):
    markers = [Marker(n * RATE, "Rest", "apnd", created=10**12 + 9000 * n) for n in range(count)]
    path = _recording(folder / "a.acq", count, markers=markers)
    job = partial(_convert, path, to, folder / "out", split="appends", **options)
    if options.get("overwrite"):
        job()
    return job


def rows(folder, count, to):
    path = _recording(
        folder / "a.acq", count, markers=[Marker(n * RATE, "a", "flag") for n in range(count)]
    )
    (folder / "runs.csv").write_text("run,start\n" + "".join(f"p{n},{n}\n" for n in range(count)))
    return partial(_convert, path, to, folder / "out", runs=folder / "runs.csv")


def marked_conditions(folder, count):
    markers = [Marker(n * RATE, "a", "flag") for n in range(count)]
    path = _recording(folder / "a.acq", count, markers=markers)
    return partial(_convert, path, "csv", folder / "out", split="conditions", conditions="a")


def trains(folder, count):
    pulses = [time for number in range(count) for time in train(5 + 20 * number, 8, 1)]
    path = _recording(folder / "a.acq", 20 * count, pulses)
    return partial(_convert, path, "csv", folder / "out", split="triggers", trigger="TTL")


def _session(folder, count, has_times=True):
    """Write equal scans at uneven times, and return when they began."""
    starts = 10 + np.cumsum(np.random.default_rng(0).integers(30, 70, count))
    for run, start in enumerate(starts, 1):
        time = f"2020-03-04T{start // 3600:02}:{start // 60 % 60:02}:{start % 60:02}"
        about = {"AcquisitionDateTime": time} if has_times else {}
        write_bold(folder / "data", f"sub-07_task-a_run-{run}", 20, **about)
    return starts


def scans(folder, count):
    """One short recording among many scans."""
    starts = _session(folder, count)[:8]
    pulses = [time for start in starts for time in train(start, 20, 1)]
    path = _recording(folder / "a.acq", starts[-1] + 25, pulses)
    return partial(_convert, path, "bids", folder / "data", **FUNC)


def equal_runs(folder, count, has_times=True):
    starts = _session(folder, count, has_times)
    pulses = [time for start in starts for time in train(start, 20, 1)]
    path = _recording(folder / "a.acq", starts[-1] + 25, pulses)

    def match():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            found = find_runs(path, "TTL", dataset=folder / "data", subject="07")
        assert [row["zero"] for row in found] == starts.tolist()

    return match


def file_for_each_run(folder, count):
    for number, start in enumerate(_session(folder, count).tolist()):
        began = Marker(0, "", "apnd", created=1000 * (1_583_280_000 + start - 3))
        _recording(folder / "raw" / f"{number}.acq", 27, train(3, 20, 1), [began])
    return partial(_convert, folder / "raw", "bids", folder / "data", **FUNC)


def subjects_with_images(folder, count):
    for number in range(count):
        write_bold(folder / "data", f"sub-{number}_task-a", 20)
        _recording(folder / "raw" / f"sub-{number}.acq", 30, train(3, 20, 1))
    return partial(
        _convert, folder / "raw", "bids", folder / "data", datatype="func", trigger="TTL"
    )


def stated_scans(folder, count):
    starts = _session(folder, count)
    pulses = [time for start in starts for time in train(start, 20, 1)]
    path = _recording(folder / "a.acq", starts[-1] + 25, pulses)
    lines = (f"run-{run},{start}" for run, start in enumerate(starts, 1))
    (folder / "runs.csv").write_text("\n".join(["run,zero", *lines]))
    return partial(_convert, path, "bids", folder / "data", runs=folder / "runs.csv", **FUNC)


def channels(folder, count):
    folder.mkdir()
    signals = [Channel(np.zeros(100, "int16"), "ECG", "mV") for _ in range(count)]
    return partial(_convert, Acq(signals).write(folder / "a.acq"), "bids", folder / "out")


def conditions(folder, count):
    markers = [Marker(n * RATE, "Rest", "apnd", created=10**12 + 9000 * n) for n in range(count)]
    path = _recording(folder / "a.acq", count, markers=markers)
    return partial(list_events, path, conditions=True, stim_events=True)


# Each with the smaller of its two sizes.
JOBS = [
    ("files of one subject, BIDS", partial(files, subject="01"), 100),
    ("the same, --jobs 2", partial(files, subject="01", jobs=2), 100),
    ("the same, --overwrite", partial(files, subject="01", overwrite=True), 100),
    ("the same, --skip-existing", partial(files, subject="01", skip_existing=True), 100),
    ("subjects, BIDS", files, 100),
    ("files in --names", named_files, 100),
    ("appends, CSV", partial(appends, to="csv"), 200),
    ("appends, BIDS", partial(appends, to="bids"), 200),
    ("the same, --overwrite", partial(appends, to="bids", overwrite=True), 200),
    ("conditions, CSV", partial(appends, to="csv", conditions=True), 200),
    ("conditions from markers, CSV", marked_conditions, 200),
    ("conditions, listed", conditions, 1000),
    ("trains, CSV", trains, 200),
    ("rows in --runs, CSV", partial(rows, to="csv"), 1000),
    ("rows in --runs, BIDS", partial(rows, to="bids"), 200),
    ("rows beside images", stated_scans, 100),
    ("scans of one subject", scans, 100),
    ("subjects with images", subjects_with_images, 50),
    ("equal runs with times", equal_runs, 10),
    ("equal runs without", partial(equal_runs, has_times=False), 10),
    ("files, one for each run", file_for_each_run, 10),
    ("channels, BIDS", channels, 25),
]
