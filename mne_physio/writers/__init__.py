"""The table of output formats. Each is a module with ``plan``, imported when it is used."""

from typing import Literal, NamedTuple

Output = Literal["fif", "edf", "csv", "tsv", "xlsx", "parquet", "mat", "nix", "bids", "wav"]


class Writer(NamedTuple):
    """An output format."""

    module: str
    # The library that it needs, which is in the extra of the format's name.
    needs: str = ""
    # The arguments of ``convert`` that only some formats take.
    arguments: tuple[str, ...] = ()
    # Whether it counts time from a trigger's first pulse.
    has_time_zero: bool = False
    # A file with fewer values is written before a progress bar could be read.
    values_for_a_bar: int = 1 << 21


_TABLE = ("units", "clock")
WRITERS = {
    "fif": Writer("fif"),
    "edf": Writer("edf", "edfio"),
    "csv": Writer("tables", arguments=_TABLE),
    "tsv": Writer("tables", arguments=_TABLE),
    "xlsx": Writer("xlsx", "xlsxwriter", _TABLE, values_for_a_bar=1 << 19),
    "parquet": Writer("parquet", "pyarrow", _TABLE),
    "mat": Writer("mat"),
    "nix": Writer("nix", "nixio"),
    "bids": Writer(
        "bids",
        arguments=("subject", "session", "recording", "datatype", "names"),
        has_time_zero=True,
    ),
    "wav": Writer("wav", arguments=("combine",)),
}
