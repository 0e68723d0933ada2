"""Binary records, declared as tables that read like the vendors' documents."""

import struct
from operator import itemgetter
from typing import Any, Generic, Literal, TypeVar, get_args

ByteOrder = Literal["<", ">"]
Record = TypeVar("Record", bound=tuple[Any, ...])


class Layout(Generic[Record]):
    """Where the fields of a named tuple lie in a file.

    A field is declared as ``name: Annotated[type, offset, struct code]``. Where versions of a
    format differ, its place is given here as ``name=(offset, struct code)``. A field with no place
    has its default.
    """

    def __init__(self, record: type[Record], **places: tuple[int, str]) -> None:
        defaults: dict[str, object] = vars(record)["_field_defaults"]
        declared = {name: get_args(hint)[1:] for name, hint in record.__annotations__.items()}
        placed = {name: place for name, place in (declared | places).items() if place}
        names = sorted(placed, key=placed.__getitem__)
        codes, self.size = "", 0
        for offset, code in map(placed.__getitem__, names):
            codes += f"{offset - self.size}x{code}"
            self.size = offset + struct.calcsize("<" + code)
        absent = [name for name in declared if name not in placed]
        self._record, self._defaults = record, tuple(defaults[name] for name in absent)
        self._structs = {order: struct.Struct(order + codes) for order in "<>"}
        self._in_declared_order = itemgetter(*map([*names, *absent].index, declared))

    def unpack(self, data: bytes, order: ByteOrder = "<", offset: int = 0) -> Record:
        """Return the fields by name. Those that an older, shorter record lacks are zero."""
        if len(data) < offset + self.size:
            data, offset = data[offset:].ljust(self.size, b"\0"), 0
        values = self._structs[order].unpack_from(data, offset) + self._defaults
        return tuple.__new__(self._record, self._in_declared_order(values))
