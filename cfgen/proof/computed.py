"""The values that each operation may compute on runs of arguments, however the code is fused."""

import numpy as np

from cfgen.formats import FORMATS, Type
from cfgen.program.ops import Code, Op, Program
from cfgen.proof import floats, patterns
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.normal import normal_form
from cfgen.proof.patterns import Patterns
from cfgen.proof.products import Product, Products
from cfgen.proof.runs import Runs
from cfgen.proof.zero_signs import ZeroSigns

_SIGNED = (Type.INT32, Type.INT64)


def ancestors(program: Program, index: int) -> list[int]:
    """The operation and all that it depends on, in order."""
    needed = {index}
    for k in range(index, 0, -1):
        if k in needed:
            needed.update(program.ops[k].args)
    return sorted(needed)


def may_be_undefined(program: Program, op: Op) -> bool:
    """Whether C leaves the operation undefined for some operands."""
    if op.code == Code.CONVERT:
        return op.type not in FORMATS and program.ops[op.args[0]].type in FORMATS
    is_signed = op.type in _SIGNED and op.code in (Code.ADD, Code.SUB, Code.MUL, Code.NEG)
    return is_signed or op.code in (Code.LOOKUP, Code.SHL, Code.SHR)


class Computed:
    """`computed[i]` holds every value of operation i of a program in normal form.

    A condition is 0 or 1.
    """

    def __init__(self, program: Program, runs: Runs) -> None:
        self.program, self.runs = program, runs
        self.values: dict[int, Patterns] = {}
        self.copied: dict[int, Array] = {}
        """For each operation, the earliest one whose bits it certainly has."""
        self.faults: dict[int, Mask] = {}
        """Where an operation may be undefined. One that never is may be left out."""
        self.products = Products(program, self.values, len(runs))
        self.zero_signs = ZeroSigns(program.ops, self.products)

    def __getitem__(self, index: int) -> Patterns:
        if index not in self.values:
            with np.errstate(all="ignore"):
                for k in ancestors(self.program, index):
                    if k not in self.values:
                        self._compute(k)
        return self.values[index]

    def is_faulty(self, index: int) -> Mask:
        """Where C may leave the operation undefined."""
        _ = self[index]
        return self.faults.get(index, self.products.nowhere)

    def _compute(self, index: int) -> None:
        op = self.program.ops[index]
        self.copied[index] = np.full(len(self.runs), index)
        value = self._operation(index, op, [self.values[k] for k in op.args])
        value = self.zero_signs.widened(index, value)
        if index in self.runs.assumed:
            value = patterns.within(value, self.runs.assumed[index])
        self.values[index] = value
        self.products.note(index)

    def _operation(self, index: int, op: Op, args: list[Patterns]) -> Patterns:
        if op.code in (Code.INPUT, Code.CONST):
            return self._leaf(op)
        if op.code in (Code.LESS, Code.EQUAL):
            return self._comparison(op, *args)
        if op.code == Code.SELECT:
            return self._select(index, op, *args)
        if op.code == Code.LOOKUP:
            return self._lookup(index, op, args[0])
        if op.code in (Code.CAST, Code.CONVERT):
            return self._conversion(index, op, args[0])
        return self._arithmetic(index, op, args)

    def _leaf(self, op: Op) -> Patterns:
        if op.code == Code.INPUT:
            return Patterns.between(self.runs.first, self.runs.last)
        value = _entries(op).repeat(len(self.runs))
        return Patterns.between(value, value)

    def _comparison(self, op: Op, a: Patterns, b: Patterns) -> Patterns:
        a_low, a_high, b_low, b_high = a.low, a.high, b.low, b.high
        maybe_nan = surely_nan = self.products.nowhere
        if self.program.ops[op.args[0]].type in FORMATS:
            a_low, a_high = floats.ends(a)
            b_low, b_high = floats.ends(b)
            maybe_nan = floats.may_be_nan(a) | floats.may_be_nan(b)
            surely_nan = floats.is_nan(a) | floats.is_nan(b)
        is_same = self.copied[op.args[0]] == self.copied[op.args[1]]
        if op.code == Code.LESS:
            holds, fails = a_high < b_low, is_same | (a_low >= b_high)
        else:
            holds = is_same | ((a_low == b_high) & (a_high == b_low))
            fails = (a_high < b_low) | (b_high < a_low)
        holds, fails = holds & ~maybe_nan, fails | surely_nan
        return Patterns.between((holds & ~fails).astype(np.int32), (~fails).astype(np.int32))

    def _select(
        self, index: int, op: Op, condition: Patterns, first: Patterns, second: Patterns
    ) -> Patterns:
        holds = condition.low == 1
        source = np.where(holds, self.copied[op.args[1]], self.copied[op.args[2]])
        self.copied[index] = np.where(condition.is_single, source, index)
        chosen = patterns.choose(holds, first, second)
        either, test = patterns.hull(first, second), self.program.ops[op.args[0]]
        if test.code == Code.LESS and op.type not in FORMATS:
            _, if_true, if_false = op.args
            if test.args == (if_true, if_false):  # the smaller of two
                either = either._replace(high=np.minimum(first.high, second.high))
            if test.args == (if_false, if_true):  # the larger of two
                either = either._replace(low=np.maximum(first.low, second.low))
        return patterns.choose(condition.is_single, chosen, either)

    def _lookup(self, index: int, op: Op, place: Patterns) -> Patterns:
        entries = _entries(op)
        is_inside = (place.low >= 0) & (place.high < len(entries))
        self.faults[index] = ~is_inside
        found = entries[np.where(is_inside, place.low, 0)]
        low = np.where(place.is_single, found, entries.min())
        high = np.where(place.is_single, found, entries.max())
        return patterns.choose(is_inside, Patterns.between(low, high), patterns.everything(low))

    def _conversion(self, index: int, op: Op, a: Patterns) -> Patterns:
        is_from_float = self.program.ops[op.args[0]].type in FORMATS
        if op.code == Code.CAST:
            self.copied[index] = self.copied[op.args[0]]
            recast = floats.recast if is_from_float else floats.from_bits
            return self._as_copied(index, op, recast(a))
        if op.type in FORMATS:
            convert = floats.converted if is_from_float else floats.from_integers
            return convert(a, op.type)
        if is_from_float:
            found, self.faults[index] = floats.truncated(a, op.type)
            return found
        if np.dtype(op.type).itemsize == a.low.itemsize:
            self.copied[index] = self.copied[op.args[0]]
        return patterns.converted(a, op.type)

    def _as_copied(self, index: int, op: Op, value: Patterns) -> Patterns:
        """Floats of both signs lose their range as integers. The float that they copy has it."""
        for source in np.unique(self.copied[index]).tolist() if op.type in FORMATS else ():
            if self.program.ops[source].type == op.type:
                value = patterns.choose(self.copied[index] == source, self.values[source], value)
        return value

    def _arithmetic(self, index: int, op: Op, args: list[Patterns]) -> Patterns:
        if op.type in FORMATS:
            return self._float_arithmetic(op, args)
        if op.code in patterns.BITWISE:
            return patterns.bitwise(op.code, *args)
        if op.code in (Code.SHL, Code.SHR):
            found, self.faults[index] = patterns.shifted(op.code, *args)
            return found
        found, may_wrap = patterns.arithmetic(op.code, args)
        self.faults[index] = may_wrap & (op.type in _SIGNED)
        return found

    def _float_arithmetic(self, op: Op, args: list[Patterns]) -> Patterns:
        if op.code == Code.NEG:
            return floats.negated(args[0])
        if op.code == Code.ABS:
            return floats.absolute(args[0])
        if op.code == Code.FMA:
            return floats.arithmetic(Code.FMA, self.products.fma_operands(op))
        if op.code in (Code.ADD, Code.SUB):
            return self._sum(op)
        return floats.arithmetic(op.code, args)

    def _sum(self, op: Op) -> Patterns:
        """Either operand may be a product that is fused into the sum."""
        left, right = op.args
        first, second = self.products.as_term(left), self.products.as_term(right)
        found = floats.arithmetic(op.code, [first, second])
        if op.code == Code.SUB:
            second = floats.negated(second)
        for product in self.products.behind_signs(left):
            found = _with_fused(found, product, second)
        for product in self.products.behind_signs(right):
            if op.code == Code.SUB:
                product = product._replace(a=floats.negated(product.a))
            found = _with_fused(found, product, first)
        return found


def only_result(program: Program, x: float) -> float | None:
    """Return the result of a program at x, or None if fusing may change it."""
    program = normal_form(program)
    result = Computed(program, Runs.at(x, program.format))[len(program.ops) - 1]
    low, high = (float(end[0]) for end in floats.ends(result))
    return low if low == high and not floats.may_be_nan(result)[0] else None


def _with_fused(found: Patterns, product: Product, addend: Patterns) -> Patterns:
    """The values found so far, and those of the product fused with the addend."""
    fused = floats.arithmetic(Code.FMA, [product.a, product.b, addend])
    return patterns.choose(product.applies, patterns.hull(found, fused), found)


def _entries(op: Op) -> Array:
    """A constant or a table, as integers or keys."""
    kind = Type.INT32 if op.type == Type.BOOL else op.type
    values = np.array(op.value, dtype=kind, ndmin=1)
    return floats.keys_of(values) if op.type in FORMATS else values
