"""RawIO for the position files of the Carstens AG500 and AG501. Source: real files."""

from typing import TYPE_CHECKING, ClassVar, get_args

from .._files import File, OnDamage
from .._rawio import PhysioRawIO, check_rate
from .sensors import Audio, Orientation, SensorNames, audio_path

if TYPE_CHECKING:
    from .._model import Contents


class AG50xRawIO(PhysioRawIO):
    """Low-level reader of Carstens AG500 and AG501 ``.pos`` files, with their ``.wav``.

    Parameters
    ----------
    filename : path-like or file object
        The position file.
    sampling_rate : float or None
        The rate in Hz. The default is the header's, or 200 for the headerless AG500.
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
    """

    name = "Carstens AG500/AG501"
    description = "Reads Carstens AG500 and AG501 position files"
    extensions: ClassVar[list[str]] = ["pos"]

    def __init__(
        self,
        filename: File,
        *,
        sampling_rate: float | None = None,
        sensor_names: SensorNames = None,
        orientation: Orientation = "auto",
        on_damage: OnDamage = "warn",
        audio: Audio = None,
    ) -> None:
        PhysioRawIO.__init__(self, filename, on_damage)
        if orientation not in get_args(Orientation):
            raise ValueError(
                f'orientation must be "auto", "angles" or "vector", not {orientation!r}.'
            )
        self.sampling_rate = check_rate(sampling_rate)
        self.sensor_names = sensor_names
        self.orientation = orientation
        self.audio = audio_path(audio)
        self._open()

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file has the AG501's header, or is a ``.pos`` of plausible floats."""
        from .posfile import is_pos_file

        return is_pos_file(filename)

    def _read_contents(self) -> "Contents":
        from .pos_contents import pos_contents
        from .posfile import read_pos_file

        source = self._source()
        return pos_contents(
            source,
            read_pos_file(source),
            self.sampling_rate,
            self.sensor_names,
            self.orientation,
            self.audio,
            self._files(),
        )
