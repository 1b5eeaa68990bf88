"""The functions of `portable`, in hand-written LLVM. Numba has no public types for what they are given."""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from hacproof.fast.compiled.portable import LANES

intrinsic: Any = extending.intrinsic  # its signatures gain an argument that callers do not pass
_WORD = ir.IntType(32)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading element ``index`` of a flat array into the cache."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(context, builder, array, *arguments), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _WORD, _WORD, _WORD])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, _WORD(0), _WORD(3), _WORD(1)])
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


@intrinsic
def near_lanes(typing: Any, blocks: Any, start: Any, query: Any, slope: Any, intercept: Any, squares: Any) -> Any:
    """Compare a query with LANES points at once, in registers.

    From element ``start``, ``blocks`` holds one row of LANES numbers per axis, and then a row of reaches. The squared
    distances go to ``squares``. A bit of the result is set where that is below ``slope * reach + intercept``.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block_array, first, query_array, slope_value, intercept_value, square_array = arguments
        index = first.type

        def row(number: Any) -> Any:
            at = builder.add(first, builder.mul(number, index(LANES)))
            address = _address(context, builder, blocks, block_array, at)
            return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=8)

        def spread(value: Any) -> Any:
            vector = builder.insert_element(_VECTOR(ir.Undefined), value, _WORD(0))
            return builder.shuffle_vector(vector, vector, ir.VectorType(_WORD, LANES)(None))

        axes = context.make_array(query)(context, builder, query_array).nitems
        total = cgutils.alloca_once_value(builder, _VECTOR(None))
        with cgutils.for_range(builder, axes) as loop:
            coordinate = builder.load(_address(context, builder, query, query_array, loop.index))
            difference = builder.fsub(row(loop.index), spread(coordinate))
            square = builder.fmul(difference, difference, flags=["contract"])
            builder.store(builder.fadd(builder.load(total), square, flags=["contract"]), total)
        distances = builder.load(total)
        output = _address(context, builder, squares, square_array, index(0))
        builder.store(distances, builder.bitcast(output, _VECTOR.as_pointer()), align=8)
        limits = builder.fadd(builder.fmul(spread(slope_value), row(axes)), spread(intercept_value))
        return builder.zext(builder.bitcast(builder.fcmp_ordered("<", distances, limits), ir.IntType(LANES)), index)

    return types.int64(blocks, types.int64, query, types.float64, types.float64, squares), generate


@intrinsic
def lowest_bit(typing: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate
