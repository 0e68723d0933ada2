"""What every format does alike, from its options to a Recording and from that to a Raw."""

import os
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .._options import ChannelOptions, File, Names, Preload, ReaderOptions, StimOptions, Verbose
from ..recording.chosen_conditions import with_chosen_conditions
from ..recording.conditions import with_conditions
from ..recording.model import Recording
from ..recording.rawio import OwnRawIO
from ..recording.selection import select
from ..recording.units import warn_of_types_without_unit
from ..triggers.stim import with_stim

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio

TEXT_SUFFIXES = ("txt", "csv", "tsv")


class Format(NamedTuple):
    """A format: its Neo reader, and how to make a Recording of a file or of that reader."""

    rawio: type[OwnRawIO]
    open: Callable[[File, ReaderOptions], Recording]
    describe: Callable[[OwnRawIO], Recording]
    # The group of options that ``open`` takes.
    options: type
    # Extensions of files for which the reader's own refusal says most.
    refuses: tuple[str, ...] = ()
    # The format of which its files are exports.
    original: "Format | None" = None
    # Extensions of the exports that it reads beside its own files.
    own_exports: tuple[str, ...] = ()
    # What messages call it, if not by its reader's name.
    title: str = ""

    @property
    def name(self) -> str:
        """What messages call it."""
        return self.title or self.rawio.name

    def lacks(self, options: Mapping[str, object]) -> list[str]:
        """List the options that have a value, and are not this format's."""
        own = self.options.__annotations__
        return [name for name, value in options.items() if value is not None and name not in own]

    def original_of(self, path: Path) -> "Format | None":
        """Return the format of which a file is an export, if it is one."""
        return self if path.suffix[1:].lower() in self.own_exports else self.original

    @property
    def is_many_files(self) -> bool:
        """Whether a recording is a set of files, which only their names tie together."""
        return self.rawio.rawmode == "multi-file"


class OptionError(TypeError, ValueError):
    """An option was given that the file's format does not have."""


def refuse_other_options(options: Mapping[str, object], known: Format) -> None:
    """Raise if an option has a value, and is not the format's."""
    if others := known.lacks(options):
        raise OptionError(f"{others[0]}= does not apply to the format {known.name}.")


def parsed(rawio: OwnRawIO) -> OwnRawIO:
    """Have a RawIO read its header."""
    rawio.parse_header()
    return rawio


def selected(
    recording: Recording, options: ChannelOptions, stim: StimOptions | None = None
) -> Recording:
    """Apply the options that all formats share, and those of stim channels if it has any."""
    recording = with_stim(select(recording, options), stim or {})
    if recording.channels:
        recording = _with_conditions(recording, options.get("conditions"))
    if options.get("ch_types") is not None:
        from ..raw.info import check_types

        check_types(recording.all_channels)
        warn_of_types_without_unit(recording)
    return recording


def _with_conditions(recording: Recording, wanted: bool | Names) -> Recording:
    if isinstance(wanted, Collection):
        return with_chosen_conditions(recording, wanted) if len(wanted) else recording
    return with_conditions(recording) if wanted else recording


def to_raw(
    recording: Recording,
    source: object,
    options: Mapping[str, object],
    preload: Preload,
    verbose: Verbose,
) -> "RawPhysio":
    """Make the Raw. MNE is imported only now, because much can be done without it."""
    from ..raw.raw import RawPhysio

    arguments = {**options, "preload": preload, "verbose": verbose}
    # A file object or a reader would be copied and pickled with the Raw.
    if isinstance(source, str | os.PathLike) and not hasattr(source, "seek"):
        arguments["fname"] = source
    extras = bool(options.get("extras", True))
    return RawPhysio(
        recording, extras=extras, preload=preload, verbose=verbose, arguments=arguments
    )
