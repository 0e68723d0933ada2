"""The synthetic recordings that come with the package."""

from pathlib import Path

_SAMPLES = {
    "acq": "synthetic.acq",
    "lesson": "synthetic-L05",
    "emg": "synthetic-emg.acq",
    "fmri": "synthetic-fmri/P07.acq",
    "atc": "synthetic.atc",
    "report": "synthetic-report.pdf",
    "ag100": "synthetic-ag100/SYNTH.TIM",
    "ag50x": "synthetic-words.pos",
}


def sample_path(kind: str) -> Path:
    """Return the path of a small synthetic recording. None of them comes from a person.

    Parameters
    ----------
    kind : {"acq", "lesson", "emg", "fmri", "atc", "report", "ag100", "ag50x"}
        The first four are AcqKnowledge files, and ``"fmri"`` has a BIDS folder ``dataset`` beside
        it. ``"report"`` is a Kardia PDF. ``"ag50x"`` has a TextGrid.

    Returns
    -------
    Path
        A file that the format's readers open.
    """
    if kind not in _SAMPLES:
        raise ValueError(f"There is no sample {kind!r}. Choose from {', '.join(_SAMPLES)}.")
    return Path(__file__).parent / "samples" / _SAMPLES[kind]
