"""The table of output formats."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ._bids import bids_outputs
from ._edf import edf_outputs
from ._fif import fif_outputs
from ._neo_formats import mat_outputs, nix_outputs
from ._request import Outputs, Request
from ._tables import table_outputs
from ._wav import wav_outputs


class Writer(NamedTuple):
    """What a format writes, and the optional module that it needs."""

    outputs: Callable[[Request], Outputs]
    needs: str = ""


WRITERS = {
    "fif": Writer(fif_outputs),
    "edf": Writer(edf_outputs, "edfio"),
    "csv": Writer(partial(table_outputs, extension="csv", delimiter=",")),
    "tsv": Writer(partial(table_outputs, extension="tsv", delimiter="\t")),
    "mat": Writer(mat_outputs),
    "nix": Writer(nix_outputs, "nixio"),
    "bids": Writer(bids_outputs),
    "wav": Writer(wav_outputs),
}
