"""A Numba value that holds one float32 for each of 16 draws, and computes on all at once.

Kernels read like the scalar formula, while each operator is one SIMD instruction (or a few, on
narrower processors). Numba's own vectoriser cannot keep running sums of such short loops in
registers. Arrays of lanes are C-contiguous float32 with a last axis of ``LANES``.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from curvebreak.arrays import Singles

LANES = 16
Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_numba: Any = extending  # its decorators carry no useful types
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Lanes]] = _numba.intrinsic


def lane_array(*shape: int) -> Singles:
    """An uninitialised array of lanes, aligned so that no load straddles two cache lines."""
    size = math.prod(shape) * LANES
    memory = np.empty(size + LANES, np.float32)
    start = -memory.ctypes.data // memory.itemsize % LANES
    return memory[start : start + size].reshape(*shape, LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES: Any = _LanesType()
_numba.register_model(_LanesType)(
    lambda manager, kind: _numba.models.PrimitiveModel(manager, kind, _VECTOR)
)


def _widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """Lanes as they are; a plain number copied to every lane."""
    if kind == _LANES:
        return value
    single = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(ir.Undefined), single, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _lanewise(emit: Callable[..., Any], *kinds: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_widen(context, builder, *pair) for pair in pairs))

    return _LANES(*kinds), generate


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_kind, index_kind = signature.args[:2]
    array = context.make_array(array_kind)(context, builder, values[0])
    pairs = zip(cgutils.unpack_tuple(builder, values[1]), index_kind, strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in pairs]
    index.append(context.get_constant(types.intp, 0))
    shape = [*cgutils.unpack_tuple(builder, array.shape)[:-1], index[-1].type(LANES)]
    pointer = cgutils.get_item_pointer2(context, builder, array.data, shape, None, "C", index)
    return builder.bitcast(pointer, _VECTOR.as_pointer())


def _holds_lanes(array: Any, index: Any) -> bool:
    return (array.dtype, array.layout, array.ndim) == (types.float32, "C", len(index) + 1)


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """``array[*index, :]``"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (_LANES(array, index), generate) if _holds_lanes(array, index) else None


@_intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """``array[*index, :] = value``"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        lanes = _widen(context, builder, values[2], signature.args[2])
        builder.store(lanes, _address(context, builder, signature, values), align=4)

    return (types.void(array, index, value), generate) if _holds_lanes(array, index) else None


@_intrinsic
def spread(_: Any, number: Any) -> Any:
    """The same number in every lane."""
    return _lanewise(lambda builder, lanes: lanes, number)


def _select(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), then, otherwise)


@_intrinsic
def if_above(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """``np.where(left > right, then, otherwise)``"""
    return _lanewise(_select, left, right, then, otherwise)


@_intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    return _lanewise(lambda builder, a, b: _select(builder, a, b, a, b), left, right)


@_intrinsic
def smaller(_: Any, left: Any, right: Any) -> Any:
    return _lanewise(lambda builder, a, b: _select(builder, b, a, a, b), left, right)


@_intrinsic
def root(_: Any, value: Any) -> Any:
    def emit(builder: Any, lanes: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        name = f"llvm.sqrt.v{LANES}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [lanes])

    return _lanewise(emit, value)


def _define_operator(instruction: str, *operators: Any) -> None:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        return getattr(builder, instruction)(left, right, flags=("contract",))

    def typer(left: Any, right: Any) -> Any:
        return _LANES if _LANES in (left, right) else None

    for symbol in operators:
        _numba.type_callable(symbol)(lambda context: typer)
        for kinds in (_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES):
            _numba.lower_builtin(symbol, *kinds)(_lanewise(emit)[1])


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv)
