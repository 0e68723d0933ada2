"""The synthetic recordings that come with the package."""

from pathlib import Path

_SAMPLES = {"acq": "synthetic.acq", "atc": "synthetic.atc", "ag100": "synthetic-ag100/SYNTH.TIM"}


def sample_path(kind: str) -> Path:
    """Return the path of a small synthetic recording. None of them comes from a person.

    Parameters
    ----------
    kind : {"acq", "atc", "ag100"}
        The format.

    Returns
    -------
    Path
        A file that the format's readers open.
    """
    if kind not in _SAMPLES:
        raise ValueError(f"There is no sample {kind!r}. Choose from {', '.join(_SAMPLES)}.")
    return Path(__file__).parent / "samples" / _SAMPLES[kind]
