"""One spelling for each choice in a program, so that the rest of the checker knows few forms.

Every rewrite is an identity on bit patterns, NaN payloads aside. Floating-point arithmetic is
never merged or moved, since a compiler may fuse two equal expressions in different ways.
"""

from cfgen.formats import FORMATS, Type
from cfgen.program.ops import ARITHMETIC, Code, Op, Program


def normal_form(program: Program) -> Program:
    """The same function with `select` for every choice, and without factors of 1."""
    writer = _Writer()
    places: list[int] = []
    for op in program.ops:
        args = tuple(places[argument] for argument in op.args)
        places.append(writer.add(op._replace(args=args, name="", note="", table="")))
    ops = writer.ops
    if places[-1] != len(ops) - 1:
        ops.append(Op(Code.CONVERT, ops[places[-1]].type, (places[-1],)))
    return Program(tuple(ops))


class _Writer:
    def __init__(self) -> None:
        self.ops: list[Op] = []
        self.known: dict[str, int] = {}

    def add(self, op: Op) -> int:
        """The place of an operation with the value of `op`."""
        rewritten = self._rewritten(op)
        if rewritten is not None:
            return rewritten
        key = repr((op.code, op.type, op.args, op.value))  # as text, in which -0.0 is not 0.0
        if key not in self.known or (op.type in FORMATS and op.code in ARITHMETIC):
            self.known[key] = len(self.ops)
            self.ops.append(op)
        return self.known[key]

    def _new(self, like: Op, code: Code, kind: Type, *args: int) -> int:
        return self.add(Op(code, kind, args, line=like.line))

    def _rewritten(self, op: Op) -> int | None:
        """The place of another spelling of an operation, if a rule gives one."""
        rules = {
            Code.MIN: self._extremum,
            Code.MAX: self._extremum,
            Code.UMIN: self._extremum,
            Code.XOR: self._blend,
            Code.OR: self._barrier,
            Code.CAST: self._cast,
            Code.CONVERT: self._conversion,
            Code.MUL: self._without_unit,
            Code.DIV: self._without_unit,
            Code.FMA: self._without_unit,
        }
        return rules[op.code](op) if op.code in rules else None

    def _conversion(self, op: Op) -> int | None:
        """In C, a choice between two small integers is an int before it is widened."""
        source = self.ops[op.args[0]]
        if source.type == op.type:
            return op.args[0]
        if (source.code, source.type, op.type) != (Code.SELECT, Type.INT32, Type.INT64):
            return None
        arms = [self.ops[k] for k in source.args[1:]]
        if any(arm.code != Code.CONST for arm in arms):
            return None
        widened = [self.add(arm._replace(type=op.type)) for arm in arms]
        return self._new(op, Code.SELECT, op.type, source.args[0], *widened)

    def _extremum(self, op: Op) -> int:
        a, b = op.args
        if op.code == Code.UMIN:
            unsigned = Type(f"u{op.type}")
            a = self._new(op, Code.CONVERT, unsigned, a)
            b = self._new(op, Code.CONVERT, unsigned, b)
            return self._new(op, Code.CONVERT, op.type, self._new(op, Code.MIN, unsigned, a, b))
        left, right = (a, b) if op.code == Code.MIN else (b, a)
        takes_a = self._new(op, Code.LESS, Type.BOOL, left, right)
        return self._new(op, Code.SELECT, op.type, takes_a, a, b)

    def _blend(self, op: Op) -> int | None:
        """other ^ ((other ^ chosen) & mask) is a select, if the mask is all ones or 0."""
        other, masked = op.args[0], self.ops[op.args[1]]
        if masked.code != Code.AND:
            return None
        difference, mask = self.ops[masked.args[0]], self.ops[masked.args[1]]
        if difference.code != Code.XOR or difference.args[0] != other or mask.code != Code.SELECT:
            return None
        if self._value(mask.args[1]) != -1 or self._value(mask.args[2]) != 0:
            return None
        return self._new(op, Code.SELECT, op.type, mask.args[0], difference.args[1], other)

    def _barrier(self, op: Op) -> int | None:
        """copysign(v + 0, v), spelled on bits, is v. A header keeps callers from fusing with it."""
        magnitude, sign = self.ops[op.args[0]], self.ops[op.args[1]]
        if magnitude.code != Code.AND or sign.code != Code.AND:
            return None
        bits = self.ops[magnitude.args[0]]
        if bits.code != Code.CAST:
            return None
        total = self.ops[bits.args[0]]
        if total.code != Code.ADD or self._value(total.args[1]) != 0:
            return None
        top = 1 << FORMATS[total.type].width - 1
        if self._value(magnitude.args[1]) != top - 1 or self._value(sign.args[1]) != -top:
            return None
        own_bits = self._new(op, Code.CAST, op.type, total.args[0])
        return own_bits if own_bits == sign.args[0] else None

    def _cast(self, op: Op) -> int | None:
        """A cast undoes a cast, and a choice of bit patterns is a choice of floats."""
        source = self.ops[op.args[0]]
        if source.code == Code.CAST:
            return source.args[0]
        if source.code != Code.SELECT or op.type not in FORMATS:
            return None
        condition, first, second = source.args
        first = self._new(op, Code.CAST, op.type, first)
        second = self._new(op, Code.CAST, op.type, second)
        return self._new(op, Code.SELECT, op.type, condition, first, second)

    def _without_unit(self, op: Op) -> int | None:
        """Compilers drop a factor of 1 or -1, and may then fuse across it."""
        a, b = op.args[:2]
        if op.code != Code.DIV and self._value(a) in (1, -1):
            a, b = b, a
        if op.type not in FORMATS or self._value(b) not in (1, -1):
            return None
        product = a if self._value(b) == 1 else self._new(op, Code.NEG, op.type, a)
        if op.code == Code.FMA:
            return self._new(op, Code.ADD, op.type, product, op.args[2])
        return product

    def _value(self, index: int) -> object:
        """The value of a constant, or None for any other operation."""
        return self.ops[index].value if self.ops[index].code == Code.CONST else None
