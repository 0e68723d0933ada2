"""RawIO for Carstens AG100 studies.

Source: the vendor's "Articulograph AG100 - Data file structure". No real file has been seen.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Literal

from ..._bytes.files import File, OnDamage, StrPath, is_object, name_of
from ..._errors import FormatError
from ..._neo.rawio import PhysioRawIO, check_rate
from ..sensors import MAX_SENSORS, Audio, SensorNames, named_path

if TYPE_CHECKING:
    from ..._neo.contents import Contents


class AG100RawIO(PhysioRawIO):
    """Low-level reader of Carstens AG100 studies, with one segment for each sweep.

    It follows the vendor's document and has met no real file.

    Parameters
    ----------
    filename : path-like
        Any file of the study, its stem, or its folder.
    sampling_rate : float or None
        The rate of the positions in Hz. The default is worked out from the study, and the
        annotation ``sampling_rate_source`` says how.
    n_sensors : int or None
        The number of sensors in use. The default is what the CFG file says.
    sensor_names : dict or None
        Names by sensor number, such as ``{1: "tongue_tip"}``.
    audio_codec : {"oki"} or None
        Decode ``.Ann`` files as OKI ADPCM, which is unconfirmed. By default they are given as
        4-bit codes. Either applies only to sweeps without an ``.Mnn`` file.
    encoding : str
        The DOS code page of the protocol.
    on_damage : {"warn", "raise"}
        Whether to read the intact part of a damaged study, with a warning, or to refuse it.
    audio : path-like or None
        A folder that holds the study's ``.Mnn`` or ``.Ann`` files, or one such file. By default
        they are looked for beside the others.
    textgrid : bool, path-like or dict
        Add the labels of Praat TextGrids, an Epoch or an Event for each tier. True looks beside
        the study for one for each sweep, such as ``STEM_sweep-01.TextGrid``, and else for
        ``STEM.TextGrid``. A path names a file or a folder, and a dict a file for each sweep.
    """

    name = "Carstens AG100"
    description = "Reads Carstens AG100 articulograph studies"
    extensions: ClassVar[list[str]] = ["tim", *(f"{number:03}" for number in range(1, 100))]
    rawmode = "multi-file"

    def __init__(
        self,
        filename: StrPath,
        *,
        sampling_rate: float | None = None,
        n_sensors: int | None = None,
        sensor_names: SensorNames = None,
        audio_codec: Literal["oki"] | None = None,
        encoding: str = "cp437",
        on_damage: OnDamage = "warn",
        audio: Audio = None,
        textgrid: bool | StrPath | Mapping[int, StrPath] = False,
    ) -> None:
        PhysioRawIO.__init__(self, filename, on_damage)
        if self._borrowed:
            raise TypeError("An AG100 study is many files, so it needs a path, not a file object.")
        if n_sensors is not None and n_sensors not in range(1, MAX_SENSORS + 1):
            raise ValueError(f"n_sensors must be from 1 to {MAX_SENSORS}, not {n_sensors}.")
        if audio_codec not in (None, "oki"):
            raise ValueError(f'audio_codec must be "oki" or None, not {audio_codec!r}.')
        self.sampling_rate = check_rate(sampling_rate)
        self.n_sensors = n_sensors
        self.sensor_names = sensor_names
        self.audio_codec = audio_codec
        self.encoding = encoding
        self.audio = named_path(audio)
        self.textgrid: str | bool | dict[int, str] = (
            {sweep: str(named_path(path)) for sweep, path in textgrid.items()}
            if isinstance(textgrid, Mapping)
            else named_path(textgrid) or bool(textgrid)
        )
        self._open()

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a path leads to a study. Its files have no signature, so names decide."""
        from .files import find_study

        if is_object(filename):
            return False
        path = Path(name_of(filename))
        try:
            return bool(path.is_dir() and cls.recordings_in(path)) or find_study(path).convincing
        except (FormatError, OSError):
            return False

    @classmethod
    def recordings_in(cls, folder: StrPath) -> list[Path]:
        """List one file of each study directly inside a folder."""
        from .files import studies_in

        return [Path(study.main) for study in studies_in(folder).values() if study.convincing]

    def _read_contents(self) -> "Contents":
        from .contents import study_contents
        from .files import find_study
        from .labels import labelled_study
        from .study import read_study

        files = find_study(self.filename)
        if self.audio:
            files = files.with_audio(self.audio)
        decode_audio = self.audio_codec is not None
        study = read_study(
            files, self.n_sensors, self.on_damage, self.encoding, decode_audio=decode_audio
        )
        contents = study_contents(
            files, study, self.sampling_rate, self.sensor_names, self.audio_codec
        )
        return labelled_study(contents, files.stem, self.textgrid) if self.textgrid else contents
