"""The files of one AG100 sweep: positions and tilt in three banks, a table, and audio."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._errors import FormatError, warn
from .._samples import BinaryTable, Column
from .._source import OnDamage, Source
from .adpcm import NibbleTable
from .multicv import ColumnKey, is_usual, open_table
from .study_files import StudyFiles

BANK_SIZE = 5
_TILT_LETTERS = "tuv"


@dataclass
class Sweep:
    """Where each channel of a sweep is stored. What the sweep lacks is left out."""

    number: int
    columns: dict[ColumnKey, Column] = field(default_factory=dict)
    sound: Column | None = None
    codes: Column | None = None
    decoded: bool = False
    # The time column of its table, if the table was read.
    times_ms: NDArray[np.float64] | None = None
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
                        sweep.columns[sensor, axis] = Column(table, group * BANK_SIZE + slot)

    complete = len(sweep.columns) == 3 * n_sensors
    if (want_times or not complete) and (source := source_of("d")):
        _add_table(sweep, source, n_sensors)
    lengths = sorted({column.table.n_rows for column in sweep.columns.values()})
    if sweep.source and len(lengths) > 1:
        problem = f"its files are of unequal length ({lengths} frames)"
        sweep.source.damage(f"sweep {number}", 0, problem, "Each channel keeps the frames it has.")

    if (source := source_of("m")) and source.size:
        sweep.sound = Column(BinaryTable.filling(source, 0, "<u2", 1), 0)
    elif (source := source_of("a")) and source.size:
        column = Column(NibbleTable(source, 2 * source.size, decode_audio), 0)
        sweep.sound, sweep.codes = (column, None) if decode_audio else (None, column)
        sweep.decoded = decode_audio
    return sweep


def _add_table(sweep: Sweep, source: Source, n_sensors: int) -> None:
    try:
        table, columns, sweep.times_ms = open_table(source)
    except FormatError as error:
        if source.on_damage == "raise":
            raise
        warn(f"{error} The table is not used.")
        return
    sweep.source = sweep.source or source
    for key, number in columns.items():
        if key[0] <= n_sensors:
            sweep.columns.setdefault(key, Column(table, number))
    steps = np.diff(sweep.times_ms)
    if len(steps) and not (usual := is_usual(steps)).all():
        problem = f"its time column is uneven, first after row {int(np.argmin(usual)) + 1}"
        source.damage(
            "table", 0, problem, "The rows are taken as evenly spaced, so later times are off."
        )
