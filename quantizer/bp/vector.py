"""A float32 vector type for Numba, which LLVM lowers to whatever the CPU has.

The width is part of the type. Functions learn it from `lanes`, a tuple of that many zeros, so
one source compiles (and caches) once for each width in use.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

Vector: TypeAlias = Any
Lanes: TypeAlias = tuple[int, ...]
Lines: TypeAlias = tuple[Vector, ...]

LINE = 16  # floats in a cache line
_FLOAT, _INT = ir.FloatType(), ir.IntType(32)


class VectorType(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"float32x{width}")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(_FLOAT, kind.width))


def constant(element: Any, value: float, width: int) -> Any:
    return ir.Constant(ir.VectorType(element, width), [value] * width)


def pick(builder: Any, first: Any, second: Any, indices: Any) -> Any:
    mask = ir.Constant(ir.VectorType(_INT, len(indices)), list(indices))
    return builder.shuffle_vector(first, second, mask)


def _widen(context: Any, builder: Any, value: Any, kind: Any, width: int) -> Any:
    if isinstance(kind, VectorType):
        return value
    scalar = context.cast(builder, value, kind, types.float32)
    single = builder.insert_element(constant(_FLOAT, 0, 1), scalar, _INT(0))
    return pick(builder, single, single, [0] * width)


def address_of(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """The address of `args[0][args[1]]`."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(data, [context.cast(builder, args[1], signature.args[1], types.intp)])


def read(builder: Any, address: Any, element: Any, width: int) -> Any:
    kind = ir.VectorType(element, width)
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=1, typ=kind)


def write(builder: Any, address: Any, value: Any) -> None:
    builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=1)


@intrinsic
def splat(typing: Any, value: Any, lanes: Any) -> Any:
    """`value` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _widen(context, builder, args[0], value, lanes.count)

    return VectorType(lanes.count)(value, lanes), generate


@intrinsic
def lines(typing: Any, value: Any, lanes: Any) -> Any:
    """`value` in every lane, as a tuple with a vector for each cache line."""
    width = min(lanes.count, LINE)
    kind = types.UniTuple(VectorType(width), lanes.count // width)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        line = _widen(context, builder, args[0], value, width)
        return context.make_tuple(builder, kind, [line] * kind.count)

    return kind(value, lanes), generate


@intrinsic
def item(typing: Any, array: Any, index: Any) -> Any:
    """The integer `array[index]`, with no test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = address_of(context, builder, signature, args)
        value = builder.load(address, typ=context.get_data_type(array.dtype))
        return context.cast(builder, value, array.dtype, types.intp)

    return types.intp(array, index), generate


@intrinsic
def put(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] = value`, with no test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = address_of(context, builder, signature, args)
        builder.store(context.cast(builder, args[2], value, array.dtype), address)

    return types.void(array, index, value), generate


@intrinsic
def load(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The floats, or the small integers as floats, from `array[index]` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        element = context.get_data_type(array.dtype)
        value = read(builder, address_of(context, builder, signature, args), element, lanes.count)
        if isinstance(array.dtype, types.Integer):
            convert = builder.sitofp if array.dtype.signed else builder.uitofp
            return convert(value, ir.VectorType(_FLOAT, lanes.count))
        return value

    return VectorType(lanes.count)(array, index, lanes), generate


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write from `array[index]` on. An int16 array takes the low 16 bits of each float."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vector = args[2]
        if array.dtype == types.int16:
            words = builder.bitcast(vector, ir.VectorType(_INT, value.width))
            vector = builder.trunc(words, ir.VectorType(ir.IntType(16), value.width))
        write(builder, address_of(context, builder, signature, args), vector)

    return types.void(array, index, value), generate


@intrinsic
def load_ring(typing: Any, array: Any, index: Any, turn: Any, lanes: Any) -> Any:
    """The vector that `store_ring` put at `index`, starting from its lane `turn`."""
    width = lanes.count

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = address_of(context, builder, signature, args)
        first = context.cast(builder, args[2], turn, types.intp)
        parts = []
        for lane in range(0, width, LINE):
            offset = builder.and_(builder.add(first, first.type(lane)), first.type(width - 1))
            parts.append(read(builder, builder.gep(start, [offset]), _FLOAT, min(width, LINE)))
        while len(parts) > 1:
            both = range(2 * parts[0].type.count)
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [pick(builder, low, high, both) for low, high in pairs]
        return parts[0]

    return VectorType(width)(array, index, turn, lanes), generate


@intrinsic
def store_ring(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write a vector and then its first cache line again, so that any rotation can be read."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        start = address_of(context, builder, signature, args)
        write(builder, start, args[2])
        if value.width > 1:
            head = pick(builder, args[2], args[2], range(min(value.width, LINE)))
            write(builder, builder.gep(start, [_INT(value.width)]), head)

    return types.void(array, index, value), generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for the cache line of `array[index]`. An index past the end is harmless."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.bitcast(address_of(context, builder, signature, args), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INT(0), _INT(3), _INT(1)])

    return types.void(array, index), generate


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = args[0]
        while (width := vector.type.count) > 1:
            low = pick(builder, vector, vector, range(width // 2))
            vector = builder.fadd(low, pick(builder, vector, vector, range(width // 2, width)))
        return builder.fpext(builder.extract_element(vector, _INT(0)), ir.DoubleType())

    return types.float64(value), generate


@intrinsic
def below(typing: Any, left: Any, right: Any) -> Any:
    """A word whose bit `i` says whether `left < right` in lane `i`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.bitcast(builder.fcmp_ordered("<", *args), ir.IntType(left.width))
        return builder.zext(flags, ir.IntType(64)) if left.width < 64 else flags

    return types.uint64(left, right), generate


@intrinsic
def select(typing: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes where `left < right`, and `otherwise` in the rest.

    All but `left` may be numbers.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args, signature.args, strict=True)
        a, b, yes, no = (_widen(context, builder, *pair, left.width) for pair in pairs)
        return builder.select(builder.fcmp_ordered("<", a, b), yes, no)

    return left(left, right, chosen, otherwise), generate


@intrinsic
def split(typing: Any, value: Any) -> Any:
    """`(m, e)` with `value = m * 2**e` and `1 <= m < 2`, for positive normal floats."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def every(number: int) -> Any:
            return constant(_INT, number, value.width)

        words = builder.bitcast(args[0], ir.VectorType(_INT, value.width))
        mantissa = builder.or_(builder.and_(words, every(0x007FFFFF)), every(0x3F800000))
        exponent = builder.sub(builder.lshr(words, every(23)), every(127))
        parts = builder.bitcast(mantissa, args[0].type), builder.sitofp(exponent, args[0].type)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(value, 2)(value), generate


def _define(function: Callable[..., Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    """Make a two-argument function work lane by lane, on vectors or a vector and a number."""

    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        result = left if isinstance(left, VectorType) else right

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            first = _widen(context, builder, args[0], left, result.width)
            return emit(builder, first, _widen(context, builder, args[1], right, result.width))

        return result(left, right), generate

    @overload(function)
    def choose(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        if isinstance(left, VectorType) or isinstance(right, VectorType):
            return implementation
        return None


def minimum(left: Vector, right: Vector) -> Vector:
    """The smaller in each lane."""
    return min(left, right)


def maximum(left: Vector, right: Vector) -> Vector:
    """The larger in each lane."""
    return max(left, right)


# Fused multiply-add is the only liberty taken: the sweep relies on infinities and exact rounding.
_FUSE = ("contract",)
_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define(minimum, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(maximum, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
