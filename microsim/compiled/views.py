"""Views: one person of a record of many, and one axis of a table, at no cost in compiled code.

They let a rule say `career.wage[year]`, whatever the layout. A view reads every whole number as 64
bits, and narrows it again to store it. Views have a Python form, through which `explain` reads,
and a numba form, which is address arithmetic.
"""

import operator
import zlib
from collections.abc import Callable
from typing import TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, Signature, infer_getattr
from numba.extending import lower_builtin, models, register_model, type_callable

from microsim.compiled.records import Lanes, Records, Series

T = TypeVar("T")


def lane_of(people: Lanes[T], lane: int, first: int = 0) -> T:
    """One person. Their series are indexed from `first`."""
    return cast(T, _Lane(cast(np.void, people), lane, first))


def series_of(table: Records[T], at: tuple[int, ...], first: int) -> Series[T]:
    """The last axis of a contiguous table, indexed from `first`. `at` fixes the other axes."""
    return Series(np.asarray(table)[at], first)


def clear(record: object) -> None:
    """Set every field to zero."""
    raise NotImplementedError("for compiled code only")


class _Lane:
    def __init__(self, people: np.void, lane: int, first: int) -> None:
        self._people, self._lane, self._first = people, lane, first

    def __getattr__(self, name: str) -> object:
        field = self._people[name]
        if field.ndim == 2:
            return Series(field[:, self._lane], self._first)
        value = field[self._lane] if field.ndim else field
        return bool(value) if field.dtype == np.uint8 else value.item()


def _short(kind: types.Type) -> str:
    """A record's own name lists its fields, and would make every symbol pages long."""
    return f"{zlib.crc32(str(kind).encode()):x}"


class _LaneType(types.Type):
    def __init__(self, record: types.Record) -> None:
        self.record = record
        super().__init__(f"Lane{_short(record)}")


class _SeriesType(types.Type):
    def __init__(self, stored: types.Type, step: int) -> None:
        self.stored, self.step = stored, step
        super().__init__(f"Series{_short(stored)}by{step}")


@register_model(_LaneType)
class _LaneModel(models.StructModel):
    def __init__(self, manager: object, kind: _LaneType) -> None:
        super().__init__(
            manager, kind, [("data", types.voidptr), ("lane", types.intp), ("first", types.intp)]
        )


@register_model(_SeriesType)
class _SeriesModel(models.StructModel):
    def __init__(self, manager: object, kind: _SeriesType) -> None:
        length = [("length", types.intp)] if config.BOUNDSCHECK else []
        super().__init__(manager, kind, [("data", types.voidptr), ("first", types.intp), *length])


def _as_read(stored: types.Type) -> types.Type:
    if stored == types.uint8:
        return types.boolean
    return types.int64 if stored in types.signed_domain else stored


def _struct(context: BaseContext, builder: ir.IRBuilder, kind: types.Type, *members: ir.Value) -> ir.Value:
    struct = cgutils.create_struct_proxy(kind)(context, builder)
    struct[0] = builder.bitcast(members[0], cgutils.voidptr_t)
    for position in range(1, len(struct)):
        struct[position] = members[position]
    return struct._getvalue()


def _element(
    context: BaseContext, builder: ir.IRBuilder, data: ir.Value, stored: types.Type, position: ir.Value
) -> ir.Value:
    start = builder.bitcast(data, context.get_data_type(stored).as_pointer())
    return builder.gep(start, [position], inbounds=True)


def _load(context: BaseContext, builder: ir.IRBuilder, address: ir.Value, stored: types.Type) -> ir.Value:
    return context.cast(builder, context.unpack_value(builder, stored, address), stored, _as_read(stored))


def _store(
    context: BaseContext,
    builder: ir.IRBuilder,
    address: ir.Value,
    stored: types.Type,
    value: ir.Value,
    given: types.Type,
) -> None:
    context.pack_value(builder, stored, context.cast(builder, value, given, stored), address)


def _check(context: BaseContext, builder: ir.IRBuilder, position: ir.Value, length: ir.Value) -> None:
    if config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, position, length)


@type_callable(lane_of)
def _type_lane_of(_: object) -> Callable[..., types.Type]:
    return lambda people, lane, first=None: _LaneType(people)


@lower_builtin(lane_of, types.Record, types.VarArg(types.Integer))
def _lower_lane_of(
    context: BaseContext, builder: ir.IRBuilder, call: Signature, given: list[ir.Value]
) -> ir.Value:
    numbers = [
        context.cast(builder, *pair, types.intp) for pair in zip(given[1:], call.args[1:], strict=True)
    ]
    return _struct(context, builder, call.return_type, given[0], *numbers, cgutils.intp_t(0))


@infer_getattr
class _LaneFields(AttributeTemplate):
    key = _LaneType

    def generic_resolve(self, lane: _LaneType, name: str) -> types.Type | None:
        if name not in lane.record.fields:
            return None
        field = lane.record.typeof(name)
        if not isinstance(field, types.NestedArray):
            return _as_read(field)
        return _as_read(field.dtype) if field.ndim == 1 else _SeriesType(field.dtype, field.shape[-1])


def _field(
    context: BaseContext, builder: ir.IRBuilder, kind: _LaneType, view: ir.Value, name: str
) -> tuple[ir.Value, types.Type]:
    """The address of the person's first value, and its type."""
    lane, field = context.make_helper(builder, kind, view), kind.record.typeof(name)
    start = builder.gep(lane.data, [cgutils.intp_t(kind.record.offset(name))], inbounds=True)
    if not isinstance(field, types.NestedArray):
        return _element(context, builder, start, field, cgutils.intp_t(0)), field
    _check(context, builder, lane.lane, cgutils.intp_t(field.shape[-1]))
    return _element(context, builder, start, field.dtype, lane.lane), field.dtype


@lower_getattr_generic(_LaneType)
def _read_field(
    context: BaseContext, builder: ir.IRBuilder, kind: _LaneType, view: ir.Value, name: str
) -> ir.Value:
    address, stored = _field(context, builder, kind, view, name)
    shape: tuple[int, ...] = getattr(kind.record.typeof(name), "shape", ())
    if len(shape) < 2:
        return _load(context, builder, address, stored)
    first = context.make_helper(builder, kind, view).first
    return _struct(context, builder, _SeriesType(stored, shape[1]), address, first, cgutils.intp_t(shape[0]))


@lower_setattr_generic(_LaneType)
def _write_field(
    context: BaseContext, builder: ir.IRBuilder, call: Signature, given: list[ir.Value], name: str
) -> None:
    address, stored = _field(context, builder, call.args[0], given[0], name)
    _store(context, builder, address, stored, given[1], call.args[1])


@type_callable(series_of)
def _type_series_of(_: object) -> Callable[..., types.Type | None]:
    def typer(table: types.Array, at: types.BaseTuple, first: types.Integer) -> types.Type | None:
        return _SeriesType(table.dtype, 1) if table.layout == "C" and len(at) == table.ndim - 1 else None

    return typer


@lower_builtin(series_of, types.Array, types.BaseTuple, types.Integer)
def _lower_series_of(
    context: BaseContext, builder: ir.IRBuilder, call: Signature, given: list[ir.Value]
) -> ir.Value:
    table = context.make_array(call.args[0])(context, builder, given[0])
    shape, position = cgutils.unpack_tuple(builder, table.shape), cgutils.intp_t(0)
    for axis, index in enumerate(cgutils.unpack_tuple(builder, given[1], len(call.args[1]))):
        index = context.cast(builder, index, call.args[1][axis], types.intp)
        _check(context, builder, index, shape[axis])
        position = builder.mul(builder.add(position, index), shape[axis + 1])
    start = _element(context, builder, table.data, call.args[0].dtype, position)
    first = context.cast(builder, given[2], call.args[2], types.intp)
    return _struct(context, builder, call.return_type, start, first, shape[-1])


@type_callable(operator.getitem)
def _type_read_item(_: object) -> Callable[..., types.Type | None]:
    return lambda series, at: _as_read(series.stored) if isinstance(series, _SeriesType) else None


@type_callable(operator.setitem)
def _type_write_item(_: object) -> Callable[..., types.Type | None]:
    return lambda series, at, value: types.none if isinstance(series, _SeriesType) else None


def _item(context: BaseContext, builder: ir.IRBuilder, call: Signature, given: list[ir.Value]) -> ir.Value:
    kind = call.args[0]
    series = context.make_helper(builder, kind, given[0])
    position = builder.sub(context.cast(builder, given[1], call.args[1], types.intp), series.first)
    _check(context, builder, position, series[len(series) - 1])
    return _element(
        context, builder, series.data, kind.stored, builder.mul(position, position.type(kind.step))
    )


@lower_builtin(operator.getitem, _SeriesType, types.Integer)
def _read_item(
    context: BaseContext, builder: ir.IRBuilder, call: Signature, given: list[ir.Value]
) -> ir.Value:
    return _load(context, builder, _item(context, builder, call, given), call.args[0].stored)


@lower_builtin(operator.setitem, _SeriesType, types.Integer, types.Any)
def _write_item(
    context: BaseContext, builder: ir.IRBuilder, call: Signature, given: list[ir.Value]
) -> ir.Value:
    _store(
        context, builder, _item(context, builder, call, given), call.args[0].stored, given[2], call.args[2]
    )
    return context.get_dummy_value()


@type_callable(clear)
def _type_clear(_: object) -> Callable[..., types.Type]:
    return lambda record: types.none


@lower_builtin(clear, types.Record)
def _lower_clear(
    context: BaseContext, builder: ir.IRBuilder, call: Signature, given: list[ir.Value]
) -> ir.Value:
    cgutils.memset(builder, given[0], cgutils.intp_t(call.args[0].size), 0)
    return context.get_dummy_value()
