"""The compiled meaning of ``Struct``: a table of cells, whose arrays the optimiser knows to lie apart.

Without that knowledge it checks for overlap before every loop, which on a small station costs as much as the loop.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_cast,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from station.native.memory import Struct, fields

_ITEMS = {"floats": types.float64, "ints": types.int32, "addresses": types.int64}
_NUMBERS = {"float": types.float64, "int": types.int64}


class _Array(types.CPointer):  # type: ignore[misc]
    """A pointer into the array of one field. It may stand for a plain pointer."""

    def __init__(self, item: Any, field: str) -> None:
        super().__init__(item)
        self.field, self.name = field, f"{field}_{item}*"

    @property
    def key(self) -> Any:
        return self.dtype, self.field

    def can_convert_to(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == types.CPointer(self.dtype) else None


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, struct: type[Struct]) -> None:
        kinds = enumerate(fields(struct).items())
        self.cells = {name: (i, _NUMBERS.get(kind) or _Array(_ITEMS[kind], name)) for i, (name, kind) in kinds}
        super().__init__(f"struct_{struct.__name__}")


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.cells[name][1] if name in struct.cells else None


def _apart(builder: Any, access: Any, field: str) -> Any:
    """Tag a load or a store for LLVM's type-based alias analysis, each field being a type of its own."""
    node, zero = builder.module.add_metadata, ir.IntType(64)(0)
    kind = node([field, node(["fields"]), zero])
    access.set_metadata("tbaa", node([kind, kind, zero]))
    return access


def _cell(context: Any, builder: Any, struct: StructType, table: Any, name: str) -> Any:
    index, kind = struct.cells[name]
    cell = builder.gep(table, [ir.IntType(64)(8 * index)])
    return builder.bitcast(cell, context.get_value_type(kind).as_pointer())


def _get(context: Any, builder: Any, struct: StructType, table: Any, name: str) -> Any:
    value = builder.load(_cell(context, builder, struct, table, name))
    if not isinstance(struct.cells[name][1], _Array):
        return _apart(builder, value, name)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, arguments[1], given, struct.cells[name][1])
    _apart(builder, builder.store(value, _cell(context, builder, struct, arguments[0], name)), name)


def _get_item(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    return _apart(builder, builder.load(builder.gep(given[0], [given[1]])), signature.args[0].field)


def _set_item(context: Any, builder: Any, signature: Any, given: Any) -> None:
    _apart(builder, builder.store(given[2], builder.gep(given[0], [given[1]])), signature.args[0].field)


def teach_numba() -> None:
    register_model(StructType)(models.OpaqueModel)
    register_model(_Array)(models.PointerModel)
    infer_getattr(_Fields)
    lower_getattr_generic(StructType)(_get)
    lower_setattr_generic(StructType)(_set)
    lower_builtin(operator.getitem, _Array, types.Integer)(_get_item)
    lower_builtin(operator.setitem, _Array, types.Integer, types.Any)(_set_item)
    lower_cast(_Array, types.CPointer)(lambda context, builder, given, wanted, value: value)
