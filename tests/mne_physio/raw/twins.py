"""A call for every public name of BaseRaw, and for the functions that people pass a Raw to."""

import contextlib
import io

import mne
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from ...support import needs


def twin_of(raw):
    """A plain RawArray of the same samples, names and types, which has nothing else of ours."""
    info = mne.create_info(raw.ch_names, raw.info["sfreq"], raw.get_channel_types())
    twin = mne.io.RawArray(raw.get_data(), info, raw.first_samp).set_meas_date(
        raw.info["meas_date"]
    )
    annotations = raw.annotations.copy()
    if annotations.orig_time is None:  # MNE adds the first time to these
        annotations.onset -= raw.first_time
    return twin.set_annotations(annotations)


def assert_same(found, expected):
    """Compare results of any kind. Units are ours to know, so they are tested elsewhere."""
    match expected:
        case mne.io.BaseRaw() | mne.BaseEpochs() | mne.Evoked():
            assert found.ch_names == expected.ch_names
            assert found.get_channel_types() == expected.get_channel_types()
            assert_same(found.times, expected.times)
            assert_same(found.get_data(picks="all"), expected.get_data(picks="all"))
            for key in ("sfreq", "bads", "meas_date", "lowpass", "highpass"):
                assert found.info[key] == expected.info[key]
            assert_same(getattr(found, "annotations", None), getattr(expected, "annotations", None))
        case mne.Annotations():
            assert list(found.description) == list(expected.description)
            assert_allclose(found.onset, expected.onset, atol=2e-6)
            assert_allclose(found.duration, expected.duration, atol=2e-6)
        case mne.time_frequency.spectrum.BaseSpectrum() | mne.time_frequency.BaseTFR():
            assert repr(found).split("|")[0] == repr(expected).split("|")[0]
            assert_same(found.data, expected.data)
        case Figure():
            assert len(found.axes) == len(expected.axes)
        case pd.DataFrame():
            pd.testing.assert_frame_equal(
                *(f.drop(columns="unit", errors="ignore") for f in (found, expected))
            )
        case np.ndarray() if expected.dtype.kind in "fc":
            scale = np.abs(np.nan_to_num(expected)).max(initial=0)
            assert_allclose(found, expected, rtol=1e-9, atol=1e-12 * scale)
        case list() | tuple() | np.ndarray():
            assert len(found) == len(expected)
            for one, other in zip(found, expected, strict=True):
                assert_same(one, other)
        case _:
            assert found == expected


def two(raw):
    return raw.ch_names[:2]


def as_eeg(raw):
    """Load it, and add four placed electrodes, for the methods that need some."""
    info = mne.create_info(["Fz", "Cz", "C3", "C4"], raw.info["sfreq"], "eeg")
    values = np.random.default_rng(0).normal(size=(4, raw.n_times)) * 1e-5
    raw.load_data().add_channels([mne.io.RawArray(values, info)])
    return raw.set_montage("easycap-M1", on_missing="ignore").pick(info.ch_names)


def projected(raw):
    vector = {
        "nrow": 1,
        "ncol": 2,
        "row_names": None,
        "col_names": two(raw),
        "data": np.array([[0.6, 0.8]]),
    }
    return raw.add_proj(mne.Projection(data=vector, desc="test"))


def other_channel(raw, kind="eeg"):
    info = mne.create_info(["new"], raw.info["sfreq"], kind)
    return mne.io.RawArray(np.ones((1, raw.n_times)), info)


def epochs(raw):
    events = mne.make_fixed_length_events(raw, duration=raw.duration / 5)
    return mne.Epochs(
        raw, events, tmin=0, tmax=raw.duration / 6, baseline=None, reject_by_annotation=False
    )


def frequencies(raw):
    return {"freqs": raw.info["sfreq"] * np.array([0.2, 0.3]), "n_cycles": 1, "picks": two(raw)}


def printed_rows(raw):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        raw.describe()
    return len(text.getvalue().splitlines())


def appended(raw):
    raw.append(raw.copy())
    return raw


def with_event(raw):
    raw.load_data().add_channels([other_channel(raw, "stim")])
    raw.add_events(np.array([[raw.first_samp + 3, 0, 7]]), "new")
    return raw


def with_bads(raw, folder):
    (folder / "bads.txt").write_text(raw.ch_names[0] + "\n")
    raw.load_bad_channels(folder / "bads.txt")
    return raw


def interpolated(raw):
    raw = as_eeg(raw)
    raw.info["bads"] = ["Cz"]
    return raw.interpolate_bads(origin=(0, 0, 0.04))


def exported(extension):
    def export(raw, folder):
        needs({"edf": "edfio", "vhdr": "pybv", "set": "eeglabio"}[extension])
        raw.export(folder / f"a.{extension}", physical_range="channelwise")
        back = mne.io.read_raw(folder / f"a.{extension}")
        return back.ch_names, back.n_times, back.annotations

    return export


def reported(raw, folder):
    report = mne.Report()
    raw.set_channel_types({raw.ch_names[0]: "eeg"})
    report.add_raw(raw, "raw", psd=True, butterfly=1)
    report.save(folder / "report.html", open_browser=False)
    return len(report)


def realigned(raw):
    other, times = raw.load_data().copy(), np.linspace(0.1, 0.9, 25) * raw.duration
    mne.preprocessing.realign_raw(raw, other, times, times - 2 / raw.info["sfreq"])
    return raw, other


def saved_annotations(extension):
    def save(raw, folder):
        raw.annotations.append(raw.first_time, 0, "one more")
        raw.annotations.save(folder / f"a-annot.{extension}")
        return mne.read_annotations(folder / f"a-annot.{extension}")

    return save


def in_bids(raw, folder):
    mne_bids = needs("mne_bids")
    path = mne_bids.BIDSPath("01", task="rest", datatype="eeg", root=folder / "bids")
    raw.set_channel_types({raw.ch_names[0]: "eeg"}).info["line_freq"] = 50
    path = mne_bids.write_raw_bids(raw, path, allow_preload=True, format="BrainVision")
    back = mne_bids.read_raw_bids(path)
    return back.ch_names, back.n_times, sorted(set(back.annotations.description))


def plain(call):
    return lambda raw, folder: call(raw)


PROPERTIES = "annotations ch_names compensation_grade duration first_samp first_time last_samp n_times proj times"
NO_CALL = {
    "apply_gradient_compensation": "it is for CTF MEG, and fails on any other Raw",
    "reconstruct_proj": "it fails on a RawArray too, being written for Evoked and Epochs",
}
METHODS = {
    **{name: plain(lambda raw, name=name: getattr(raw, name)) for name in PROPERTIES.split()},
    "export": exported("edf"),
    "load_bad_channels": with_bads,
    "save": lambda raw, folder: mne.io.read_raw_fif(
        raw.save(folder / "a_raw.fif", fmt="double")[0]
    ),
} | {
    name: plain(call)
    for name, call in {
        "add_channels": lambda raw: raw.load_data().add_channels([other_channel(raw)]),
        "add_events": with_event,
        "add_proj": projected,
        "add_reference_channels": lambda raw: as_eeg(raw).add_reference_channels("ref"),
        "anonymize": lambda raw: (
            raw.anonymize().get_data(),
            raw.info["meas_date"],
            len(raw.annotations),
        ),
        "append": appended,
        "apply_function": lambda raw: raw.load_data().apply_function(lambda x: x**2, picks="all"),
        "apply_hilbert": lambda raw: raw.load_data().apply_hilbert(two(raw)),
        "apply_proj": lambda raw: projected(raw).apply_proj(),
        "close": lambda raw: (raw.close(), raw),
        "compute_psd": lambda raw: raw.compute_psd(picks=two(raw), n_fft=16),
        "compute_tfr": lambda raw: raw.compute_tfr("morlet", **frequencies(raw)),
        "copy": lambda raw: raw.copy(),
        "crop": lambda raw: raw.crop(raw.duration / 3, raw.duration / 1.5).crop(raw.duration / 9),
        "crop_by_annotations": lambda raw: raw.set_annotations(
            mne.Annotations([0.01], [0.05], "a")
        ).crop_by_annotations(),
        "del_proj": lambda raw: projected(raw).del_proj(),
        "describe": lambda raw: (raw.describe(data_frame=True), printed_rows(raw)),
        "drop_channels": lambda raw: raw.drop_channels(raw.ch_names[0]),
        "filenames": lambda raw: len(raw.filenames),
        "filter": lambda raw: raw.load_data().filter(None, raw.info["sfreq"] / 5, picks=two(raw)),
        "get_annotation_spans": lambda raw: raw.get_annotation_spans(),
        "get_channel_types": lambda raw: raw.get_channel_types(),
        "get_data": lambda raw: raw.get_data(two(raw), 3, 15, "NaN", return_times=True),
        "get_montage": lambda raw: (raw.get_montage(), as_eeg(raw).get_montage().ch_names),
        "interpolate_bads": interpolated,
        "interpolate_to": lambda raw: as_eeg(raw).interpolate_to(
            mne.channels.make_standard_montage("biosemi16"), method="spline", origin=(0, 0, 0.04)
        ),
        "load_data": lambda raw: raw.load_data(),
        "notch_filter": lambda raw: raw.load_data().notch_filter(
            raw.info["sfreq"] / 5, two(raw), method="iir"
        ),
        "pick": lambda raw: raw.pick([1, 0]),
        "pick_channels": lambda raw: raw.pick_channels(two(raw)),
        "pick_types": lambda raw: raw.pick_types(**{raw.get_channel_types()[0]: True}),
        "plot": lambda raw: [trace.get_xdata() for trace in raw.plot(show=False).mne.traces],
        "plot_projs_topomap": lambda raw: projected(as_eeg(raw)).plot_projs_topomap(show=False),
        "plot_psd": lambda raw: as_eeg(raw).plot_psd(n_fft=16, show=False),
        "plot_psd_topo": lambda raw: as_eeg(raw).plot_psd_topo(n_fft=16, show=False),
        "plot_psd_topomap": lambda raw: as_eeg(raw).plot_psd_topomap(
            {"all": (0, 1e5)}, n_fft=16, show=False
        ),
        "plot_sensors": lambda raw: as_eeg(raw).plot_sensors(show=False),
        "rename_channels": lambda raw: raw.rename_channels({raw.ch_names[0]: "renamed"}),
        "reorder_channels": lambda raw: raw.reorder_channels(raw.ch_names[::-1]),
        "resample": lambda raw: raw.resample(raw.info["sfreq"] / 2),
        "rescale": lambda raw: raw.load_data().rescale({raw.get_channel_types()[0]: 2}),
        "savgol_filter": lambda raw: as_eeg(raw).savgol_filter(raw.info["sfreq"] / 8),
        "set_annotations": lambda raw: raw.set_annotations(mne.Annotations([0.01], [0.02], "a")),
        "set_channel_types": lambda raw: raw.set_channel_types({raw.ch_names[0]: "bio"}),
        "set_eeg_reference": lambda raw: as_eeg(raw).set_eeg_reference(),
        "set_meas_date": lambda raw: raw.set_meas_date(10**9),
        "set_montage": as_eeg,
        "time_as_index": lambda raw: raw.time_as_index([0, 0.05]),
        "to_data_frame": lambda raw: raw.to_data_frame(),
    }.items()
}
FUNCTIONS = {
    "Report": reported,
    "export to BrainVision": exported("vhdr"),
    "export to EEGLAB": exported("set"),
    **{f"Annotations.save as {kind}": saved_annotations(kind) for kind in ("fif", "csv", "txt")},
    "write_raw_bids": lambda raw, folder: in_bids(raw.load_data(), folder),
} | {
    name: plain(call)
    for name, call in {
        "Epochs": lambda raw: epochs(raw).load_data(),
        "Epochs.average": lambda raw: epochs(raw).average(two(raw)),
        "Epochs.compute_psd": lambda raw: epochs(raw).compute_psd("welch", picks=two(raw), n_fft=4),
        "Spectrum.to_data_frame": lambda raw: raw.compute_psd(
            picks=two(raw), n_fft=16
        ).to_data_frame(),
        "realign_raw": realigned,
        "add_channels to another": lambda raw: other_channel(raw).add_channels(
            [raw.load_data()], force_update_info=True
        ),
        "concatenate_raws": lambda raw: mne.concatenate_raws(
            [raw.copy().crop(raw.duration / 2), raw]
        ),
        "annotate_amplitude": lambda raw: mne.preprocessing.annotate_amplitude(
            raw, flat=0.0, picks=two(raw), min_duration=2 / raw.info["sfreq"], bad_percent=100
        ),
        "in a notebook": lambda raw: bool(raw._repr_html_()),
        "indexing": lambda raw: (raw[1, 2:9], len(raw), "misc" in raw),
    }.items()
}
