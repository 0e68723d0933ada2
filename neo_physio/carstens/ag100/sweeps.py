"""The files of one AG100 sweep: positions and tilt in three banks, a table, and audio."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..._bytes.files import OnDamage
from ..._bytes.samples import BinaryTable, SampleColumn, SampleTable
from ..._bytes.source import Source
from ..._errors import FormatError, warn
from .adpcm import NibbleTable
from .files import StudyFiles
from .multicv import ColumnKey, is_usual, open_table
from .pcm import open_words

BANK_SIZE = 5
_TILT_LETTERS = "tuv"


@dataclass
class Sweep:
    """Where each channel of a sweep is stored. What the sweep lacks is left out."""

    number: int
    columns: dict[ColumnKey, SampleColumn] = field(default_factory=dict)
    sound: SampleColumn | None = None
    codes: SampleColumn | None = None
    decoded: bool = False
    sound_damaged: bool = False
    # The time column of its table, if it is known which frames the rows are: every stride-th.
    times_ms: NDArray[np.float64] | None = None
    stride: int = 1
    only_table: bool = False
    # False for a table that may lack frames, whose times then say nothing of other sweeps.
    whole: bool = True
    # A file of the sweep, to name in messages.
    source: Source | None = None

    @property
    def n_frames(self) -> int:
        """The length of its longest channel."""
        return max(
            (c.table.n_rows for (_, axis), c in self.columns.items() if axis != "t"), default=0
        )

    @property
    def n_audio_samples(self) -> int:
        """The length of its audio, decoded or not."""
        audio = self.sound or self.codes
        return audio.table.n_rows if audio else 0


def open_sweep(
    files: StudyFiles,
    number: int,
    n_sensors: int,
    on_damage: OnDamage,
    *,
    decode_audio: bool,
    want_times: bool,
) -> Sweep:
    """Find a sweep's channels, preferring the binary files to the table."""
    sweep = Sweep(number)

    def source_of(letter: str) -> Source | None:
        path = files.paths.get(f"{letter}{number:02}")
        return Source.at(path, on_damage, allow_empty=True) if path else None

    for bank in range(-(-n_sensors // BANK_SIZE)):
        sensors = range(bank * BANK_SIZE + 1, min((bank + 1) * BANK_SIZE, n_sensors) + 1)
        for letter, dtype, axes in [(str(bank), "<u2", "xy"), (_TILT_LETTERS[bank], "u1", "t")]:
            if source := source_of(letter):
                sweep.source = sweep.source or source
                table = BinaryTable.filling(source, 0, dtype, BANK_SIZE * len(axes))
                for slot, sensor in enumerate(sensors):
                    for group, axis in enumerate(axes):
                        sweep.columns[sensor, axis] = SampleColumn(table, group * BANK_SIZE + slot)

    complete = len(sweep.columns) == 3 * n_sensors
    if (want_times or not complete) and (source := source_of("d")):
        _add_table(sweep, source, n_sensors)
    lengths = sorted({column.table.n_rows for column in sweep.columns.values()})
    if sweep.source and len(lengths) > 1:
        problem = f"its files are of unequal length ({lengths} frames)"
        sweep.source.damage(f"sweep {number}", 0, problem, "Each channel keeps the frames it has.")

    if (source := source_of("m")) and source.size:
        sound, sweep.sound_damaged = open_words(source)
        sweep.sound = SampleColumn(sound, 0)
    elif (source := source_of("a")) and source.size:
        column = SampleColumn(NibbleTable(source, 2 * source.size, decode_audio), 0)
        sweep.sound, sweep.codes = (column, None) if decode_audio else (None, column)
        sweep.decoded = decode_audio
    return sweep


def _add_table(sweep: Sweep, source: Source, n_sensors: int) -> None:
    try:
        table, columns, times_ms = open_table(source)
    except FormatError as error:
        if source.on_damage == "raise":
            raise
        warn(f"{error} The table is not used.")
        return
    sweep.source, sweep.only_table = sweep.source or source, not sweep.n_frames
    stride = 1 if sweep.n_frames in (0, table.n_rows) else _stride(sweep, table, columns)
    if stride is None:
        warn(
            f"{source.path}: its {table.n_rows} rows cannot be placed among the sweep's "
            f"{sweep.n_frames} frames. The table is not used."
        )
        return
    sweep.times_ms, sweep.stride = times_ms, stride
    for key, number in columns.items():
        if key[0] <= n_sensors and stride == 1:
            sweep.columns.setdefault(key, SampleColumn(table, number))
    steps = np.diff(times_ms)
    if len(steps) and not (usual := is_usual(steps)).all():
        problem = f"its time column is uneven, first after row {int(np.argmin(usual)) + 1}"
        source.damage(
            "table", 0, problem, "The rows are taken as evenly spaced, so later times are off."
        )


def _stride(sweep: Sweep, table: SampleTable, columns: dict[ColumnKey, int]) -> int | None:
    """Find by their values how many frames apart the rows of a table are, if that is certain."""
    shared = [key for key in columns if key in sweep.columns and key[1] != "t"]
    if not shared or min(table.n_rows, sweep.n_frames) < 2:
        return None
    rows = SampleColumn(table, columns[shared[0]]).values()
    frames = sweep.columns[shared[0]].values()
    fitting = []
    for stride in range(1, max((len(frames) - 1) // (len(rows) - 1), 1) + 1):
        thinned = frames[::stride][: len(rows)]
        if np.array_equal(thinned, rows[: len(thinned)]):
            fitting.append(stride)
    return fitting[0] if len(fitting) == 1 else None
