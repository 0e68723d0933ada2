"""MATLAB exports: a matrix of samples, with a few small variables that describe it."""

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._bytes.samples import ColumnReader, SampleColumn, SampleTable
from ..._bytes.source import Source
from ..._errors import FormatError, warn
from ..._limits import MAX_CHANNELS, max_inflated_bytes
from .clock import exact_rate
from .export import Export
from .mat_tags import check_tags
from .time_units import seconds_in

SIGNATURE = b"MATLAB "
_VARIABLES = ("data", "labels", "units", "isi", "isi_units")
_SMALL_VARIABLES = (*_VARIABLES[1:], "start_sample")
_SMALL_VALUES = 1 << 20
_BLOCK_VALUES = 1 << 18
# The export has no hardware numbers, but the port's lines have these names by default.
_PORT_LINE = re.compile(r"Digital \(STP Input ([0-7])\)")
_FIRST_STP_NUMBER = 28


@contextmanager
def _opened(source: Source) -> Iterator[tuple[Any, bool]]:
    """Yield the file, as h5py's if it is of version 7.3, and name it in the libraries' errors."""
    with source.open() as file:
        try:
            if file.read(0, 10) != b"MATLAB 7.3":
                yield io.BufferedReader(file.rewound()), False
                return
            import h5py

            with h5py.File(file.rewound(), "r") as hdf5:
                yield hdf5, True
        except ImportError:
            advice = 'Install it with: pip install "mne-physio[mat73]"'
            raise source.error("header", 0, "MATLAB 7.3 files need h5py", advice) from None
        except FormatError:
            raise
        except Exception as error:  # they raise all kinds
            raise source.error("variables", 128, f"they cannot be read ({error!r})") from error


def _shapes(file: Any, is_hdf5: bool) -> dict[str, tuple[int, ...]]:
    if is_hdf5:
        return {name: getattr(file[name], "shape", ())[::-1] for name in file}
    from scipy.io import whosmat

    return {name: shape for name, shape, _ in whosmat(file, chars_as_strings=False)}


def has_variables(source: Source) -> bool:
    """Tell whether a MATLAB file is an export."""
    with _opened(source) as (file, is_hdf5):
        return set(_VARIABLES) <= set(_shapes(file, is_hdf5))


class _Matrix(SampleTable):
    """The variable ``data``. Before version 7.3 it can only be read whole."""

    def __init__(self, source: Source, n_rows: int) -> None:
        self.source, self.n_rows = source, n_rows
        self._whole: NDArray[Any] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_whole": None}

    def rows(self, start: int, stop: int) -> Iterable[tuple[int, NDArray[Any]]]:
        with _opened(self.source) as (file, is_hdf5):
            if is_hdf5:
                step = _BLOCK_VALUES // len(file["data"])
                for first in range(start, stop, step):
                    yield first, file["data"][:, first : min(first + step, stop)].T.astype(float)
                return
            whole = _load(file, ["data"])["data"] if self._whole is None else self._whole
            if whole.dtype.kind not in "iuf" or len(whole) != self.n_rows:
                raise self.source.error("data", 128, "it is no matrix of real numbers")
        self._whole = whole if stop - start < self.n_rows else None
        yield 0, whole


def _load(file: Any, names: list[str]) -> dict[str, Any]:
    from scipy.io import loadmat

    check_tags(file, names)
    file.seek(0)
    return dict(loadmat(file, variable_names=names))


def _texts(value: Any, file: Any) -> list[str]:
    """Return the rows of a character matrix, or the texts of a cell array."""
    if value.dtype.kind == "O":
        cells = (item if isinstance(item, np.ndarray) else file[item][()].T for item in value.flat)
        return ["".join(_texts(cell, file)) for cell in cells]
    if value.dtype.kind == "U":
        return [text.strip(" \0") for text in value.ravel().tolist()]
    rows = np.atleast_2d(value).astype("<u2")
    return [row.tobytes().decode("utf-16-le", errors="replace").strip(" \0") for row in rows]


def read_mat_export(source: Source, sampling_rate: float | None) -> Export:
    """Read all but the samples."""
    with _opened(source) as (file, is_hdf5):
        shapes = _shapes(file, is_hdf5)
        if missing := [name for name in _VARIABLES if name not in shapes]:
            problem = f"this is not an AcqKnowledge export, which would have {', '.join(missing)}"
            raise source.error("variables", 128, problem, "Try scipy.io.loadmat.")
        small = [name for name in _SMALL_VARIABLES if name in shapes]
        n_rows, n_channels = shapes["data"]
        limit = max_inflated_bytes(source.size)
        if (
            8 * n_rows * n_channels > limit
            or not 0 < n_channels <= MAX_CHANNELS
            or any(np.prod(shapes[name], dtype=float) > _SMALL_VALUES for name in small)
        ):
            problem = f"they pass the limit of {MAX_CHANNELS} channels or of {limit} bytes"
            raise source.error("variables", 128, problem)
        found = {name: file[name][()].T for name in small} if is_hdf5 else _load(file, small)
        names, units, (unit, *_) = (
            _texts(found[k], file) for k in ("labels", "units", "isi_units")
        )
        isi, first = (float(np.ravel(found.get(key, 0))[0]) for key in ("isi", "start_sample"))
    units = units if any(units) else [""] * n_channels
    if not len(names) == len(units) == n_channels:
        problem = f"there are {len(names)} labels and {len(units)} units for {n_channels} channels"
        raise source.error("variables", 128, problem)
    interval = isi * (seconds_in(unit) or 0)
    if not sampling_rate and not 1e-9 <= interval <= 1e6:
        problem = f"{isi:g} {unit[:20]} is no sample interval"
        raise source.error("isi", 128, problem, "Pass sampling_rate= in Hz.")
    rate = sampling_rate or exact_rate(interval)
    lines = (_PORT_LINE.fullmatch(name) for name in names)
    numbers = [_FIRST_STP_NUMBER + int(line[1]) if line else -1 for line in lines]
    table = _Matrix(source, n_rows)
    samples = ColumnReader([[SampleColumn(table, number) for number in range(n_channels)]])
    annotations: dict[str, object] = {
        "export": "MATLAB",
        "sampling_rate_source": "argument" if sampling_rate else "header",
    }
    # BIOPAC's guides call it a time in the unit of isi, though its name says samples.
    t_start = first * (seconds_in(unit) or 0)
    t_start = t_start if abs(t_start) < 1e9 else 0.0
    if "start_sample" in found:
        annotations["start_sample"] = first
    if not abs(t_start - first / rate) <= 1e-9 * abs(t_start):
        warn(
            f"{source.path}: its start_sample, {first:g}, is taken as a time of {t_start:g} s, as "
            f"BIOPAC defines it. If it counts samples, the export begins at {first / rate:g} s."
        )
    return Export(names, units, numbers, rate, t_start, samples, annotations, set())
