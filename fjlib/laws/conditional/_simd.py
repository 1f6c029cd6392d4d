"""The recursion's two inner sums, as explicit vector instructions.

The grids are a few dozen cells long, too short for the compiler to vectorise on its own. LLVM
maps these vectors to whatever the processor has. There are no bounds checks: callers leave margins.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

TAPS = 16
LANES = 8
_FAST = ("fast",)


class _Vectors:
    def __init__(self, context: Any, builder: Any, lanes: int) -> None:
        self.context, self.builder = context, builder
        self.type = ir.VectorType(ir.DoubleType(), lanes)

    def address(self, array_type: Any, array: Any, index: Any, offset: int = 0) -> Any:
        data = self.context.make_array(array_type)(self.context, self.builder, array).data
        return self.builder.gep(data, [self.builder.add(index, index.type(offset))])

    def pointer(self, address: Any) -> Any:
        return self.builder.bitcast(address, self.type.as_pointer())

    def load(self, address: Any) -> Any:
        return self.builder.load(self.pointer(address), align=8)

    def shuffle(self, vector: Any, lanes: list[int]) -> Any:
        mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
        return self.builder.shuffle_vector(vector, vector, mask)


@intrinsic
def convolve(_: Any, work: Any, old: Any, new: Any, taps: Any) -> Any:
    """work[new + i] = Σ_k taps[k] · work[old + i + k], for i below LANES and k below TAPS."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vectors = _Vectors(context, builder, LANES)
        values, source, target, weights = arguments
        zero = ir.Constant(vectors.type, [0.0] * LANES)
        # Shuffling one long load is faster than sixteen overlapping ones.
        window = _Vectors(context, builder, TAPS + LANES)
        cells = window.load(window.address(work, values, source))
        total = zero
        for k in range(TAPS):
            weight = builder.load(vectors.address(taps, weights, source.type(k)))
            weight = builder.insert_element(zero, weight, source.type(0))
            factors = (
                vectors.shuffle(weight, [0] * LANES),
                vectors.shuffle(cells, list(range(k, k + LANES))),
            )
            total = builder.fadd(total, builder.fmul(*factors, flags=_FAST), flags=_FAST)
        builder.store(total, vectors.pointer(vectors.address(work, values, target)), align=8)

    return types.void(work, types.intp, types.intp, taps), generate


@intrinsic
def touch_sum(_: Any, work: Any, old: Any, taps: Any, table: Any, row: Any) -> Any:
    """Σ_k taps[k] · table[row, k] · (1 − work[old + k]), for k below TAPS."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = _Vectors(context, builder, TAPS)
        values, source, weights, chances, line = arguments
        ones = ir.Constant(vectors.type, [1.0] * TAPS)
        total = builder.fsub(ones, vectors.load(vectors.address(work, values, source)))
        for address in (
            vectors.address(taps, weights, source.type(0)),
            vectors.address(table, chances, builder.mul(line, line.type(TAPS))),
        ):
            total = builder.fmul(total, vectors.load(address), flags=_FAST)
        while (half := total.type.count // 2) > 0:
            low, high = list(range(half)), list(range(half, 2 * half))
            total = builder.fadd(vectors.shuffle(total, low), vectors.shuffle(total, high))
        return builder.extract_element(total, source.type(0))

    return types.float64(work, types.intp, taps, table, types.intp), generate
