"""Vectors for kernels: a number for each of several labellings, held in registers.

They are LLVM's portable vectors, so one kernel serves every processor. `+`, `-` and `*` work lane
by lane, and a plain number on the right stands for a vector full of it. Integers wrap on overflow.
"""

import math
import operator
import sys
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LARGEST_EXPONENT = 700.0
_INDEX = ir.IntType(32)
_ROUNDER = 1.5 * 2**52  # adding this leaves the nearest whole number in the lowest bits
_TAYLOR = tuple(1 / math.factorial(n) for n in range(10, -1, -1))
_FUSED = ["contract"]  # a product and a sum may be one instruction


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Vector({dtype}, {count})")


@register_model(Vector)
class _InRegisters(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


def _converted(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    """A number in every lane, or a vector of integers as one of wider integers or floats."""
    kind = context.get_value_type(wanted)
    if isinstance(given, Vector):
        if given == wanted:
            return value
        return (builder.sitofp if wanted.dtype == types.float64 else builder.sext)(value, kind)
    number = context.cast(builder, value, given, wanted.dtype)
    single = builder.insert_element(kind(None), number, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.VectorType(_INDEX, wanted.count)(None))


def _in_type_of_first(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wanted = signature.args[0]
        given = zip(arguments, signature.args, strict=True)
        values = [_converted(context, builder, *each, wanted) for each in given]
        return emit(builder, wanted.dtype == types.float64, *values)

    return generate


def _define_operator(symbol: Any, instruction: str) -> None:
    def emit(builder: Any, are_floats: bool, a: Any, b: Any) -> Any:
        if are_floats:
            return getattr(builder, f"f{instruction}")(a, b, flags=_FUSED)
        return getattr(builder, instruction)(a, b)

    type_callable(symbol)(lambda _: lambda a, b: a if isinstance(a, Vector) else None)
    lower_builtin(symbol, Vector, types.Any)(_in_type_of_first(emit))


for _name in ("add", "sub", "mul"):
    _define_operator(getattr(operator, _name), _name)


def _extreme(comparison: str, builder: Any, are_floats: bool, a: Any, b: Any) -> Any:
    compare = builder.fcmp_ordered if are_floats else builder.icmp_signed
    return builder.select(compare(comparison, b, a), b, a)


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    return a(a, b), _in_type_of_first(lambda *given: _extreme(">", *given))


@intrinsic
def smaller(_: Any, a: Any, b: Any) -> Any:
    return a(a, b), _in_type_of_first(lambda *given: _extreme("<", *given))


@intrinsic(prefer_literal=True)
def filled(_: Any, value: Any, like: Any, count: Any) -> Any:
    """`count` lanes with the type of the array `like`. `count` must be a constant."""
    vector = Vector(like.dtype, count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _converted(context, builder, arguments[0], signature.args[0], vector)

    return vector(types.unliteral(value), like, count), generate


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Vector) -> Any:
    kind, of_index = signature.args[:2]
    given = zip(cgutils.unpack_tuple(builder, arguments[1]), of_index, strict=True)
    index = [context.cast(builder, *each, types.intp) for each in given]
    array = context.make_array(kind)(context, builder, arguments[0])
    first = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(first, context.get_value_type(vector).as_pointer())


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, count: Any) -> Any:
    """`count` neighbours of a contiguous array, from the tuple `index` on."""
    vector = Vector(array.dtype, count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, vector), align=1)

    return (vector(array, index, count), generate) if array.layout == "C" else None


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, vector)
        builder.store(arguments[2], address, align=1)
        return context.get_dummy_value()

    fits = array.layout == "C" and array.dtype == vector.dtype
    return (types.void(array, index, vector), generate) if fits else None


@intrinsic
def where(_: Any, word: Any, marked: Any, other: Any) -> Any:
    """Choose each of 64 lanes by a word's bits, lowest first."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.VectorType(ir.IntType(1), marked.count))
        if sys.byteorder == "big":
            reverse = ir.VectorType(_INDEX, marked.count)(list(range(marked.count))[::-1])
            bits = builder.shuffle_vector(bits, bits, reverse)
        return builder.select(bits, *arguments[1:])

    return marked(word, marked, other), generate


def _exp(builder: Any, _: bool, x: Any) -> Any:
    floats, wholes = x.type, ir.VectorType(ir.IntType(64), x.type.count)

    def multiply_add(a: Any, b: Any, c: Any) -> Any:
        return builder.fadd(builder.fmul(a, b, flags=_FUSED), c, flags=_FUSED)

    x = _extreme(">", builder, True, floats(-LARGEST_EXPONENT), x)
    shifted = multiply_add(x, floats(1 / math.log(2)), floats(_ROUNDER))
    rest = multiply_add(builder.fsub(floats(_ROUNDER), shifted), floats(math.log(2)), x)
    value = floats(_TAYLOR[0])
    for coefficient in _TAYLOR[1:]:
        value = multiply_add(value, rest, floats(coefficient))
    power_of_two = builder.shl(builder.bitcast(shifted, wholes), wholes(52))
    return builder.bitcast(builder.add(builder.bitcast(value, wholes), power_of_two), floats)


@intrinsic
def exp(_: Any, x: Any) -> Any:
    """To 12 digits, up to `LARGEST_EXPONENT`. The C library's takes one number at a time."""
    return x(x), _in_type_of_first(_exp)


@intrinsic
def add_in_any_order(_: Any, total: Any, value: Any) -> Any:
    """For plain floats: lets the compiler turn a loop's sum into vector instructions."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments, flags=["reassoc", "nsz"])

    return types.float64(types.float64, types.float64), generate


@intrinsic
def likely(_: Any, condition: Any) -> Any:
    """The condition, with a hint to lay the loop out for when it holds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit = ir.IntType(1)
        kind = ir.FunctionType(bit, [bit, bit])
        expect = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        return builder.call(expect, [arguments[0], bit(1)])

    return types.boolean(types.boolean), generate
