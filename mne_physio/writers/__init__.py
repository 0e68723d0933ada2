"""The table of output formats. Each is a module with ``plan``, imported when it is used."""

from typing import Literal, NamedTuple

Output = Literal["fif", "edf", "csv", "tsv", "parquet", "mat", "nix", "bids", "wav"]


class Writer(NamedTuple):
    """A format's module, and the optional one that it needs."""

    module: str
    needs: str = ""


WRITERS = {
    "fif": Writer("fif"),
    "edf": Writer("edf", "edfio"),
    "csv": Writer("tables"),
    "tsv": Writer("tables"),
    "parquet": Writer("parquet", "pyarrow"),
    "mat": Writer("mat"),
    "nix": Writer("nix", "nixio"),
    "bids": Writer("bids"),
    "wav": Writer("wav"),
}
