"""Recursive descent from tokens to an expression tree. Nothing typed is ever executed."""

import difflib
import re

from cfgen.errors import InputError
from cfgen.problem.catalogue import ALIASES, CONSTANTS, FUNCTIONS
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.tokens import Token, error_at, tokenize

# Both limits keep every recursion over the tree inside Python's default stack.
MAX_NESTING = 60
MAX_DEPTH = 200

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_DEFINITION = re.compile(
    r"""\s*(?: \w+\s*[(\[]\s*(?P<a>[^\W\d]\w*?)_?\s*[)\]]\s*:?= | lambda\s+(?P<b>\w+)\s*:
    | @\(\s*(?P<c>\w+)\s*\) | (?P<d>\w+)\s*(?:->|=>|↦) | [^\W\d]\w*\s*:?= )(?!=)""",
    re.VERBOSE,
)
_MODULES = re.compile(
    r"^(?:(?:np|numpy|jnp|math|cmath|mp|mpmath|sp|scipy|special|sympy|torch|std)(?:\.|::))+"
)
_VARIABLE = re.compile(r"[^\W\d_](?:_?\d+)?|theta|phi|alpha|omega|tau|rho|xi|eta|mu")
_TWO_ARGUMENTS = ("pow", "min", "max")


def parse_function(text: str) -> Expr:
    """A function of one variable: an expression, or the bare name of a catalogue function."""
    name = bare_name(text)
    if name is not None:
        return apply(name, X)
    definition = _DEFINITION.match(text)
    if definition is None:
        return _Parser(text, 0, None).parse()
    declared = next((name for name in definition.groups() if name), None)
    return _Parser(text, definition.end(), declared and declared.lower()).parse()


def parse_constant(text: str, role: str) -> Expr:
    """An expression without a variable; `role` names it in messages."""
    try:
        tree = _Parser(text, 0, None).parse()
    except InputError as error:
        raise InputError(f"{role} is not a number: {error}") from None
    if not tree.is_constant:
        raise InputError(f"{role} must be a number, but {text.strip()!r} has a variable")
    return tree


def bare_name(text: str) -> str | None:
    """The catalogue's name for `text`, if that is just the name of a one-argument function."""
    name = _canonical(text.strip())
    return name if name in FUNCTIONS and not FUNCTIONS[name].has_order else None


def _canonical(word: str) -> str:
    name = _MODULES.sub("", word.lower())
    if name.endswith("f") and name not in FUNCTIONS and name[:-1] in (*FUNCTIONS, *ALIASES, "pow"):
        name = name[:-1]  # C's float variants
    return ALIASES.get(name, name)


def _power(base: Expr, exponent: Expr) -> Expr:
    return apply("exp", exponent) if base.op == "e" else apply("^", base, exponent)


class _Parser:
    def __init__(self, text: str, start: int, variable: str | None) -> None:
        self.text = text
        self.tokens = tokenize(text, start)
        self.index = 0
        self.variable = variable
        self.nesting = 0
        self.inside_bars = False

    def parse(self) -> Expr:
        if self.next.kind == "end":
            raise InputError("the expression is empty; try one such as 'exp(x)'")
        tree = self.sum()
        if self.next.text in _CLOSERS.values():
            raise self.error(self.next, f"the bracket {self.next.text!r} was never opened")
        if self.next.text == ",":
            raise self.error(self.next, "unexpected ','; write decimals with a point, as in 0.5")
        if self.index < len(self.tokens) - 1:
            raise self.error(self.next, f"expected an operator before {self.next.text!r}")
        level = [tree]
        for _ in range(MAX_DEPTH):
            level = [argument for node in level for argument in node.args]
        if level:
            raise InputError(f"the expression chains more operations than the limit of {MAX_DEPTH}")
        return tree

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def error(self, token: Token, cause: str) -> InputError:
        return error_at(self.text, token.position, cause)

    def sum(self) -> Expr:
        tree = self.product()
        while self.next.text in ("+", "-"):
            tree = apply(self.take().text, tree, self.product())
        return tree

    def product(self) -> Expr:
        tree = last = self.signed()
        divided = False
        while True:
            if self.next.text in ("*", "/"):
                op = self.take().text
            elif self.at_implied_factor():
                self.refuse_ambiguous_factor(tree, last, divided)
                op = "*"
            else:
                return tree
            last, divided = self.signed(), op == "/"
            tree = apply(op, tree, last)

    def at_implied_factor(self) -> bool:
        token = self.next
        opens_bars = token.text == "|" and not self.inside_bars
        return token.kind == "name" or token.text in (*_CLOSERS, "√") or opens_bars

    def refuse_ambiguous_factor(self, tree: Expr, last: Expr, divided: bool) -> None:
        """People disagree on whether 1/2x and e^2x put x below the bar, or in the exponent."""
        token = self.next
        factor = token.text if token.kind == "name" else "(...)"
        if divided:
            top, bottom = (f"({part})" if part.args else str(part) for part in tree.args)
            readings = f"{top}/({bottom}*{factor}) and ({top}/{bottom})*{factor}"
            raise self.error(token, f"ambiguous: {readings} are both possible; write one of them")
        before = self.tokens[self.index - 1]
        touching = before.position + len(before.text) == token.position
        raised = last.op in ("^", "exp") or (last.op == "neg" and last.args[0].op in ("^", "exp"))
        if raised and touching and before.kind == "number" and token.kind == "name":
            readings = f"^({before.text}*{factor}) and ^{before.text}*{factor}"
            raise self.error(token, f"ambiguous: {readings} are both possible; write one of them")

    def signed(self) -> Expr:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise self.error(self.next, f"the nesting is deeper than the limit of {MAX_NESTING}")
        if self.next.text in ("+", "-"):
            tree = apply("neg", self.signed()) if self.take().text == "-" else self.signed()
        elif self.next.text == "√":
            self.take()
            tree = apply("sqrt", self.signed())
        else:
            tree = self.atom()
            if self.next.text == "^":
                self.take()
                tree = _power(tree, self.signed())
        self.nesting -= 1
        return tree

    def atom(self) -> Expr:
        token = self.take()
        if token.kind == "number":
            return number(token.value)
        if token.kind == "name":
            return self.named(token)
        if token.text == "|":
            return apply("abs", *self.enclosed(token, "|", 1))
        if token.text in _CLOSERS:
            return self.enclosed(token, _CLOSERS[token.text], 1)[0]
        if token.kind == "end":
            raise self.error(token, "the expression ends where a value should follow")
        raise self.error(token, f"expected a value, not {token.text!r}")

    def enclosed(self, opener: Token, closer: str, most: int) -> list[Expr]:
        """Up to `most` comma-separated expressions, and the closing bracket."""
        outer, self.inside_bars = self.inside_bars, closer == "|"
        items = [self.sum()]
        while self.next.text == "," and len(items) < most:
            self.take()
            items.append(self.sum())
        self.inside_bars = outer
        if self.next.kind == "end":
            raise self.error(opener, f"the bracket {opener.text!r} is never closed")
        if self.next.text != closer:
            raise self.error(self.next, f"expected {closer!r}, not {self.next.text!r}")
        self.take()
        return items

    def named(self, token: Token) -> Expr:
        name = _canonical(token.text)
        if token.text.lower() == self.variable:
            return X
        if name in FUNCTIONS or name in _TWO_ARGUMENTS:
            return self.call(token, name)
        if name in CONSTANTS:
            return Expr(name)
        if not _VARIABLE.fullmatch(name):
            raise self.unknown(token, name)
        if self.variable is not None:
            cause = f"there is more than one variable ({self.variable} and {name})"
            raise self.error(token, f"{cause}; give all but one of them a numerical value")
        self.variable = name
        return X

    def unknown(self, token: Token, name: str) -> InputError:
        known = [*FUNCTIONS, *_TWO_ARGUMENTS, *CONSTANTS, *ALIASES]
        near = difflib.get_close_matches(name, known, n=1, cutoff=0.7)
        hint = f"did you mean {near[0]}?" if near else "`cfgen functions` lists the known ones"
        return self.error(token, f"unknown name {token.text!r}; {hint}")

    def call(self, token: Token, name: str) -> Expr:
        has_order = name in FUNCTIONS and FUNCTIONS[name].has_order
        example = f"{name}(0, x)" if has_order else f"{name}(x)"
        if name in _TWO_ARGUMENTS:
            example = f"{name}(x, 2)"
        if self.next.text not in _CLOSERS:
            raise self.error(token, f"{name} needs its argument in brackets, as in {example}")
        opener = self.take()
        args = self.enclosed(opener, _CLOSERS[opener.text], MAX_DEPTH)
        if name in ("min", "max") and len(args) >= 2:
            tree = args[0]
            for argument in args[1:]:
                tree = apply(name, tree, argument)
            return tree
        if len(args) != example.count(",") + 1:
            raise self.error(token, f"{name} is called as in {example}")
        if has_order and (not args[0].is_constant or exact_value(args[0]) is None):
            raise self.error(token, f"the order of {name} must be a rational number: {example}")
        return _power(*args) if name == "pow" else apply(name, *args)
