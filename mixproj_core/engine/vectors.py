"""Vectors for kernels: a number for each of several labellings, held in registers.

They are LLVM's portable vectors, so one kernel serves every processor. `+`, `-` and `*` work lane
by lane, and the result has the type of the left operand. A plain number on the right stands for a
vector full of it. Integers wrap on overflow.

The public functions are Numba intrinsics, which only kernels can call. While a kernel compiles,
each is given a typing context, which the caller leaves out, and the *types* of its arguments. It
returns a signature, written `result_type(argument_types)`, and a function that generates the LLVM
instructions; or None, if the types do not fit.

This needs llvmlite and parts of `numba.core`, and has no fallback. That is why pyproject.toml sets
an upper bound on Numba. Before raising it, run tests/engine, tests/common and tests/release.
"""

import math
import operator
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LARGEST_EXPONENT = 700.0  # exp overflows a little above this
_INT32 = ir.IntType(32)
_FRACTION_BITS = 52  # of a float; its exponent lies above them
_ROUNDER = 1.5 * 2**_FRACTION_BITS  # adding this leaves the nearest whole number in the lowest bits
_TAYLOR_DEGREE = 10
_TAYLOR = tuple(1 / math.factorial(n) for n in range(_TAYLOR_DEGREE, -1, -1))  # highest power first
_MAY_FUSE = ["contract"]  # a product and a sum may be one instruction


class Vector(types.Type):  # type: ignore[misc]
    """The Numba type of `count` numbers of one `dtype`."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype = dtype
        self.count = count
        super().__init__(f"Vector({dtype}, {count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    """Tells Numba to hold a `Vector` as one LLVM value."""

    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    """Convert a value from the type `given` to the type `wanted`.

    A plain number fills every lane. A vector of integers becomes one of wider integers or floats.
    """
    llvm_type = context.get_value_type(wanted)
    if isinstance(given, Vector):
        if given == wanted:
            return value
        if wanted.dtype == types.float64:
            return builder.sitofp(value, llvm_type)
        return builder.sext(value, llvm_type)
    number = context.cast(builder, value, given, wanted.dtype)
    in_first_lane = builder.insert_element(llvm_type(None), number, _INT32(0))
    all_from_first_lane = ir.VectorType(_INT32, wanted.count)(None)  # None stands for zeros
    return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first_lane)


def _in_type_of_first(warn_caller: Callable[..., Any]) -> Callable[..., Any]:
    """Return a code generator that converts all operands to the first one's type.

    It then calls `emit(builder, are_floats, *operands)`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wanted = signature.args[0]
        operands = [
            _as_vector(context, builder, value, given, wanted)
            for value, given in zip(arguments, signature.args, strict=True)
        ]
        return warn_caller(builder, wanted.dtype == types.float64, *operands)

    return generate


def _define_operator(operation: Any, integer_instruction: str, float_instruction: str) -> None:
    """Teach Numba an arithmetic operator whose left operand is a vector."""

    def result_type(left: Any, right: Any) -> Vector | None:
        return left if isinstance(left, Vector) else None

    def warn_caller(builder: Any, are_floats: bool, left: Any, right: Any) -> Any:
        if are_floats:
            return getattr(builder, float_instruction)(left, right, flags=_MAY_FUSE)
        return getattr(builder, integer_instruction)(left, right)

    type_callable(operation)(lambda typing_context: result_type)
    lower_builtin(operation, Vector, types.Any)(_in_type_of_first(warn_caller))


_define_operator(operator.add, "add", "fadd")
_define_operator(operator.sub, "sub", "fsub")
_define_operator(operator.mul, "mul", "fmul")


def _emit_extreme(comparison: str, builder: Any, are_floats: bool, a: Any, b: Any) -> Any:
    """Take `b` in the lanes where `b <comparison> a` holds, and `a` in the rest."""
    compare = builder.fcmp_ordered if are_floats else builder.icmp_signed
    return builder.select(compare(comparison, b, a), b, a)


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    """Return the maximum in each lane, in the type of `a`."""
    return a(a, b), _in_type_of_first(partial(_emit_extreme, ">"))


@intrinsic
def smaller(_: Any, a: Any, b: Any) -> Any:
    """Return the minimum in each lane, in the type of `a`."""
    return a(a, b), _in_type_of_first(partial(_emit_extreme, "<"))


@intrinsic(prefer_literal=True)
def filled(_: Any, value: Any, like: Any, count: Any) -> Any:
    """Return `count` lanes of `value`, in the type of the array `like`. `count` is a constant."""
    vector = Vector(like.dtype, count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_vector(context, builder, arguments[0], signature.args[0], vector)

    return vector(types.unliteral(value), like, count), generate


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Vector) -> Any:
    """Return a pointer to the vector at `array[index]`, which are the first two arguments."""
    array_type, index_types = signature.args[:2]
    array_value, index_value = arguments[:2]
    positions = cgutils.unpack_tuple(builder, index_value)
    index = [
        context.cast(builder, position, given, types.intp)
        for position, given in zip(positions, index_types, strict=True)
    ]
    array = context.make_array(array_type)(context, builder, array_value)
    first_item = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(first_item, context.get_value_type(vector).as_pointer())


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, count: Any) -> Any:
    """Return `count` neighbouring items of a contiguous array, from the tuple `index` on."""
    vector = Vector(array.dtype, count.literal_value)
    if array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, vector), align=1)

    return vector(array, index, count), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector into a contiguous array of the same type, from the tuple `index` on."""
    if array.layout != "C" or array.dtype != vector.dtype:
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        *_, lanes = arguments
        builder.store(lanes, _address(context, builder, signature, arguments, vector), align=1)
        return context.get_dummy_value()

    return types.void(array, index, vector), generate


@intrinsic
def where(_: Any, word: Any, marked: Any, other: Any) -> Any:
    """Take each of 64 lanes from `marked` if its bit of `word` is set, and else from `other`.

    The first lane has the lowest bit.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word_value, if_set, if_clear = arguments
        bits = builder.bitcast(word_value, ir.VectorType(ir.IntType(1), marked.count))
        if sys.byteorder == "big":
            backwards = ir.VectorType(_INT32, marked.count)(list(reversed(range(marked.count))))
            bits = builder.shuffle_vector(bits, bits, backwards)
        return builder.select(bits, if_set, if_clear)

    return marked(word, marked, other), generate


def _emit_exp(builder: Any, are_floats: bool, x: Any) -> Any:
    """Compute exp(x) as 2**k exp(r), where k = round(x / log 2) and r = x - k log 2."""
    floats = x.type  # calling a type makes a constant vector
    integers = ir.VectorType(ir.IntType(64), x.type.count)

    def multiply_add(a: Any, b: Any, c: Any) -> Any:
        return builder.fadd(builder.fmul(a, b, flags=_MAY_FUSE), c, flags=_MAY_FUSE)

    x = _emit_extreme(">", builder, True, floats(-LARGEST_EXPONENT), x)  # against underflow
    k_plus_rounder = multiply_add(x, floats(1 / math.log(2)), floats(_ROUNDER))
    minus_k = builder.fsub(floats(_ROUNDER), k_plus_rounder)
    r = multiply_add(minus_k, floats(math.log(2)), x)
    exp_r = floats(_TAYLOR[0])
    for coefficient in _TAYLOR[1:]:  # Horner's rule
        exp_r = multiply_add(exp_r, r, floats(coefficient))
    # Adding k to a float's exponent multiplies it by 2**k.
    k_as_exponent = builder.shl(builder.bitcast(k_plus_rounder, integers), integers(_FRACTION_BITS))
    return builder.bitcast(builder.add(builder.bitcast(exp_r, integers), k_as_exponent), floats)


@intrinsic
def exp(_: Any, x: Any) -> Any:
    """Return the exponential of each lane, to 12 digits, for values up to `LARGEST_EXPONENT`.

    The C library's takes one number at a time.
    """
    return x(x), _in_type_of_first(_emit_exp)


@intrinsic
def add_in_any_order(_: Any, total: Any, value: Any) -> Any:
    """Add two plain floats, and let the compiler reorder a loop's sum into vector instructions."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = arguments
        return builder.fadd(left, right, flags=["reassoc", "nsz"])

    return types.float64(types.float64, types.float64), generate


@intrinsic
def likely(_: Any, condition: Any) -> Any:
    """Return the condition, with a hint to lay the loop out for when it holds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit = ir.IntType(1)
        function_type = ir.FunctionType(bit, [bit, bit])
        expect = cgutils.get_or_insert_function(builder.module, function_type, "llvm.expect.i1")
        return builder.call(expect, [arguments[0], bit(1)])

    return types.boolean(types.boolean), generate
