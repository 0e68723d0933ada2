"""Binary records, declared as tables that read like the vendors' documents."""

import struct
from collections import namedtuple
from typing import Any, Literal

ByteOrder = Literal["<", ">"]


class Layout:
    """A record, given as ``name=(offset, struct code)`` in order of offset."""

    def __init__(self, **fields: tuple[int, str]) -> None:
        codes, self.size = "", 0
        for offset, code in fields.values():
            codes += f"{offset - self.size}x{code}"
            self.size = offset + struct.calcsize("<" + code)
        self._structs = {order: struct.Struct(order + codes) for order in "<>"}
        self._record: Any = namedtuple("Record", list(fields))  # type: ignore[misc]

    def unpack(self, data: bytes, order: ByteOrder = "<", offset: int = 0) -> Any:
        """Return the fields by name. Those that an older, shorter record lacks are zero."""
        if len(data) < offset + self.size:
            data, offset = data[offset:].ljust(self.size, b"\0"), 0
        return self._record._make(self._structs[order].unpack_from(data, offset))
