"""From a reader's options to a Recording, and from that to a Raw.

A public function's signature lists its options. Each goes to whichever of the RawIO, the format's
``describe`` and ``select`` has a parameter of that name.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from ..recording.model import File, Recording, StrPath
from ..recording.selection import select

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio

Preload = bool | StrPath
Verbose = bool | str | int | None


class Format(NamedTuple):
    """A format's Neo reader, what makes a Recording of that, and its public MNE function."""

    rawio: Any
    describe: Callable[..., Recording]
    read_raw: Callable[..., "RawPhysio"]
    # Extensions of files for which the reader's own refusal says most.
    refuses: tuple[str, ...] = ()
    # The extension of files in the format that hold no recording.
    template: str = ""
    # The format of which its files are exports.
    original: "Format | None" = None

    @property
    def is_many_files(self) -> bool:
        """Whether a recording is a set of files, which only their names tie together."""
        return bool(self.rawio.rawmode == "multi-file")

    def open(self, fname: File, options: Mapping[str, Any]) -> Recording:
        """Open a file with the options of ``read_raw``."""
        rawio = self.rawio(fname, **taken_by(self.rawio, options))
        rawio.parse_header()
        return selected(self.describe(rawio, **taken_by(self.describe, options)), options)

    def read(self, arguments: Mapping[str, Any]) -> "RawPhysio":
        """Do the work of ``read_raw``, given all its arguments."""
        return to_raw(self.open(arguments["fname"], arguments), arguments)


@functools.cache
def keywords(function: Callable[..., Any]) -> frozenset[str]:
    """Return the names of the keyword-only parameters."""
    parameters = inspect.signature(function).parameters.values()
    return frozenset(p.name for p in parameters if p.kind is p.KEYWORD_ONLY)


def taken_by(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that a function has."""
    return {name: value for name, value in options.items() if name in keywords(function)}


def selected(recording: Recording, options: Mapping[str, Any]) -> Recording:
    """Apply the options that all formats share."""
    recording = select(recording, **taken_by(select, options))
    if options.get("ch_types") is not None:
        from ..raw.info import check_types

        check_types(recording.unchosen_too)
    return recording


def to_raw(recording: Recording, arguments: Mapping[str, Any]) -> "RawPhysio":
    """Make the Raw. MNE is imported only now, because much can be done without it."""
    from ..raw.raw import RawPhysio

    return RawPhysio(recording, arguments)
