"""Which format a file has: by its content, then by its extension, and last by its shape."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from .._options import File, ReaderOptions
from ..recording.model import Recording
from .opening import Format


def extension_of(fname: File) -> str:
    """Return a file's extension in lower case, without the dot and without ``.gz``."""
    name = os.path.basename(str(fname)).lower().removesuffix(".gz")  # noqa: PTH119 (any object)
    return name.rpartition(".")[2] if "." in name else ""


def by_content(fname: File, among: Sequence[Format]) -> Format | None:
    """Return the format that a file's content shows, if any."""
    extension = extension_of(fname)

    def is_unlikely(known: Format) -> bool:
        return known.is_many_files or extension not in known.rawio.extensions

    # What the name suggests is tried first, which mostly saves opening the file again.
    likeliest = sorted(among, key=is_unlikely)
    return next((known for known in likeliest if known.rawio.recognizes(fname)), None)


def by_extension(fname: File, among: Sequence[Format]) -> Format | None:
    """Return the format whose reader can best say what is wrong with a file of this name."""
    extension = extension_of(fname)
    return next((k for k in among if extension in (*k.rawio.extensions, *k.refuses)), None)


def by_content_or_extension(fname: File, among: Sequence[Format]) -> Format | None:
    """Go by content, and else by name. A probe that could not change the answer is left out."""
    named = by_extension(fname, among)
    # To recognise a report costs as much as reading one of its pages.
    if named and extension_of(fname) in named.refuses:
        among = [known for known in among if known is not named]
    return by_content(fname, among) or named


def by_shape(fname: File, among: Sequence[Format]) -> Format | None:
    """Return the format that can read a table which does not say where it is from."""
    known = next((known for known in among if known.rawio.resembles(fname)), None)
    return known and known._replace(open=partial(_open_without_maker, known))


def _open_without_maker(known: Format, fname: File, options: ReaderOptions) -> Recording:
    recording = known.open(fname, options)
    return replace(recording, manufacturer="", info=recording.info | {"device_info": None})


def choose(fname: File, among: Sequence[Format]) -> Format | None:
    """Return the format of a file that the user has named."""
    return by_content_or_extension(fname, among) or by_shape(fname, among)
