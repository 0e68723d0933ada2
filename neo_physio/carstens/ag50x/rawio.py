"""RawIO for the position files of the Carstens AG500 and AG501. Source: real files."""

from typing import TYPE_CHECKING, ClassVar, Literal, get_args

from ..._bytes.files import File, OnDamage, StrPath
from ..._neo.rawio import PhysioRawIO, check_rate
from ..sensors import Audio, Orientation, SensorNames, named_path

if TYPE_CHECKING:
    from ..._neo.contents import Contents


class AG50xRawIO(PhysioRawIO):
    """Low-level reader of Carstens AG500 and AG501 positions, with their ``.wav``.

    Parameters
    ----------
    filename : path-like or file object
        The ``.pos`` file, or its text export.
    sampling_rate : float or None
        The rate in Hz. The default is the header's, or 200 for the headerless AG500. A text
        export takes that of the ``.pos`` file of the same stem.
    n_sensors : int or None
        The number of sensors in a file without a header. The default is the AG500's 12.
    sensor_names : dict or None
        Names by sensor number, such as ``{1: "tongue_tip"}``.
    orientation : {"auto", "angles", "vector"}
        Whether orientation is stored as ``phi`` and ``theta``, or as a unit vector ``ox``,
        ``oy``, ``oz``. By default the first frames decide.
    on_damage : {"warn", "raise"}
        Whether to read the intact part of a damaged file, with a warning, or to refuse it.
    audio : path-like or None
        The ``.wav`` file, or a folder that holds one of the same stem. By default it is looked
        for beside the file and in a folder ``wav``.
    textgrid : bool or path-like
        Add the labels of a Praat TextGrid, an Epoch or an Event for each tier. True looks for one
        of the same stem. A path names the file, or its folder.
    """

    name = "Carstens AG500/AG501"
    description = "Reads Carstens AG500 and AG501 position files"
    extensions: ClassVar[list[str]] = ["pos"]

    def __init__(
        self,
        filename: File,
        *,
        sampling_rate: float | None = None,
        n_sensors: int | None = None,
        sensor_names: SensorNames = None,
        orientation: Orientation = "auto",
        on_damage: OnDamage = "warn",
        audio: Audio = None,
        textgrid: bool | StrPath = False,
    ) -> None:
        PhysioRawIO.__init__(self, filename, on_damage)
        if orientation not in get_args(Orientation):
            raise ValueError(
                f'orientation must be "auto", "angles" or "vector", not {orientation!r}.'
            )
        self.sampling_rate = check_rate(sampling_rate)
        if n_sensors is not None and n_sensors < 1:
            raise ValueError(f"n_sensors must be at least 1, not {n_sensors}.")
        self.n_sensors = n_sensors
        self.sensor_names = sensor_names
        self.orientation = orientation
        self.audio = named_path(audio)
        self.textgrid = named_path(textgrid) or bool(textgrid)
        self._open()

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file has the AG501's header, an export's names, or the AG500's floats."""
        return bool(cls._claim(filename))

    @classmethod
    def resembles(cls, filename: File) -> bool:
        """Tell whether a file has bare numbers like those of eight sensors or more."""
        from ..._bytes.source import first_bytes
        from ..._text.table.head import HEAD_BYTES
        from .textfile import is_shaped_as_export

        return is_shaped_as_export(first_bytes(filename, HEAD_BYTES))

    @classmethod
    def _claim(cls, filename: File) -> Literal["", "possible", "sure"]:
        from .posfile import is_pos_file
        from .text_columns import has_names

        if is_pos_file(filename):
            return "possible"
        return "sure" if has_names(filename) else ""

    def _read_contents(self) -> "Contents":
        from ..praat.textgrid import labelled_positions
        from .contents import pos_contents
        from .posfile import read_pos_file
        from .textfile import is_text, read_pos_text

        source = self._source()
        if is_text(source):
            pos = read_pos_text(source, self.sampling_rate, not self._borrowed)
        else:
            pos = read_pos_file(source, self.n_sensors)
        if self.n_sensors not in (None, pos.n_sensors):
            raise ValueError(f"n_sensors is {self.n_sensors}, but the file has {pos.n_sensors}.")
        contents = pos_contents(
            source,
            pos,
            self.sampling_rate,
            self.sensor_names,
            self.orientation,
            self.audio,
            self._files(),
        )
        seconds = pos.table.n_rows / contents.channels[0].rate
        return (
            labelled_positions(contents, seconds, source.path, self.textgrid)
            if self.textgrid
            else contents
        )
