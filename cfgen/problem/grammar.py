"""Recursive descent over operators, conditions and brackets. `parser` says what names mean."""

import unicodedata
from abc import ABC, abstractmethod

from cfgen.errors import InputError
from cfgen.problem import ambiguity, logic
from cfgen.problem.expression import COMPARISONS, Expr, apply, number
from cfgen.problem.names import Name
from cfgen.problem.tokens import Token, error_at, tokenize

# Both limits keep every recursion over the tree inside Python's default stack.
MAX_NESTING = 60
MAX_DEPTH = 200
MAX_NODES = 20_000  # `and` and `or` repeat a branch, so a short text could spell a vast tree

CLOSERS = {"(": ")", "[": "]", "{": "}"}


def power(base: Expr, exponent: Expr) -> Expr:
    return apply("exp", exponent) if base.op == "e" else apply("^", base, exponent)


def _require_within_limits(tree: Expr) -> None:
    level, count = [tree], 0
    for _ in range(MAX_DEPTH):
        level = [argument for node in level for argument in node.args]
        count += len(level)
        if count > MAX_NODES:
            raise InputError(f"the expression has more operations than the limit of {MAX_NODES}")
    if level:
        raise InputError(f"the expression chains more operations than the limit of {MAX_DEPTH}")


class Grammar(ABC):
    def __init__(self, text: str, start: int, variable: str | None) -> None:
        self.text = text
        self.tokens = tokenize(text, start)
        self.index = 0
        self.variable = variable and unicodedata.normalize("NFKC", variable)
        self.nesting = 0
        self.inside_bars = False
        self.dummy: str | None = None
        """The variable of integration, while an integrand is read."""

    def parse(self, *, is_function: bool = True) -> Expr:
        if self.next.kind == "end":
            raise InputError("the expression is empty; try one such as 'exp(x)'")
        tree = self.expression()
        if self.next.text in CLOSERS.values():
            raise self.error(self.next, f"the bracket {self.next.text!r} was never opened")
        if self.next.text == ",":
            raise self.error(self.next, "unexpected ','; write decimals with a point, as in 0.5")
        if self.next.kind == "symbol":
            cause = f"this is not a mathematical expression: {self.next.text!r} is out of place"
            raise self.error(self.next, cause)
        if self.index < len(self.tokens) - 1:
            raise self.error(self.next, f"expected an operator before {self.next.text!r}")
        if is_function:
            for token in self.tokens:
                self.refuse(token, ambiguity.of_number(token, self.variable, self.tokens))
        if logic.is_condition(tree):
            raise InputError("this is a condition; give its values too, as in x < 0 ? 0 : x")
        return self.finished(tree)

    def finished(self, tree: Expr) -> Expr:
        """A whole expression, within the limits."""
        _require_within_limits(tree)
        return logic.as_number(tree)

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def error(self, token: Token, cause: str) -> InputError:
        return error_at(self.text, token.position, cause)

    def refuse(self, token: Token, cause: str | None) -> None:
        if cause is not None:
            raise self.error(token, cause)

    def expect(self, symbol: str, example: str) -> None:
        if self.next.text != symbol:
            raise self.error(self.next, f"expected {symbol!r}, as in {example}")
        self.take()

    def deeper(self) -> None:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise self.error(self.next, f"the nesting is deeper than the limit of {MAX_NESTING}")

    def expression(self) -> Expr:
        """A sum, a condition, or a conditional as C or Python writes it."""
        first = self.condition()
        if self.next.text not in ("?", "if"):
            return first
        self.deeper()
        token = self.take()
        if token.text == "?":
            condition, holds = first, self.expression()
            self.expect(":", "x < 0 ? 0 : x")
        else:
            condition, holds = self.condition(), first
            self.expect("else", "0 if x < 0 else x")
        tree = self.chosen(token, condition, holds, self.expression())
        self.nesting -= 1
        return tree

    def chosen(self, token: Token, condition: Expr, holds: Expr, fails: Expr) -> Expr:
        if not logic.is_condition(condition):
            raise self.error(token, f"{token.text!r} needs a comparison, such as x < 0")
        tree = logic.choose(condition, holds, fails)
        _require_within_limits(tree)
        return tree

    def condition(self) -> Expr:
        """Comparisons joined by `and` and `or`; or just a sum."""
        parts, joins = [self.comparison()], []
        while self.next.text in ("and", "or"):
            joins.append(self.take())
            parts.append(self.comparison())
        if joins and not logic.is_condition(parts[-1]):
            raise self.error(joins[-1], f"{joins[-1].text!r} needs a comparison on each side")
        tree, otherwise = parts.pop(), logic.FALSE
        for join, part in zip(joins[::-1], parts[::-1], strict=True):
            if join.text == "or":  # which binds less tightly
                tree, otherwise = logic.TRUE, tree
            tree = self.chosen(join, part, tree, otherwise)
        return tree

    def comparison(self) -> Expr:
        """As in Python and in books, a < b < c is a < b and b < c."""
        left = self.sum()
        tree = logic.TRUE if self.next.text in COMPARISONS else left
        while self.next.text in COMPARISONS:
            token, right = self.take(), self.sum()
            tree = self.chosen(token, tree, logic.compare(token.text, left, right), logic.FALSE)
            left = right
        if self.next.text == "==":
            cause = "cfgen compares by <, <=, > and >= only; at a 0/0 it takes the limit by itself"
            raise self.error(self.next, cause)
        return tree

    def sum(self) -> Expr:
        tree = self.product()
        while self.next.text in ("+", "-"):
            tree = apply(self.take().text, tree, self.product())
        return tree

    def product(self) -> Expr:
        tree = self.signed()
        divided = False
        while True:
            if self.next.text in ("*", "/"):
                op = self.take().text
            elif self.at_implied_factor():
                self.refuse_ambiguous_factor(tree, divided)
                op = "*"
            else:
                return tree
            divided = op == "/"
            tree = apply(op, tree, self.signed())

    def at_implied_factor(self) -> bool:
        token = self.next
        opens_bars = token.text == "|" and not self.inside_bars
        return token.kind == "name" or token.text in (*CLOSERS, "√") or opens_bars

    def refuse_ambiguous_factor(self, tree: Expr, divided: bool) -> None:
        """People disagree on whether 1/2x puts x below the bar."""
        token = self.next
        factor = token.text if token.kind == "name" else "(...)"
        if divided:
            top, bottom = (f"({part})" if part.args else str(part) for part in tree.args)
            readings = f"{top}/({bottom}*{factor}) and ({top}/{bottom})*{factor}"
            raise self.error(token, f"ambiguous: {readings} are both possible; write one of them")
        self.refuse(token, ambiguity.of_implied_factor(self.tokens, self.index))

    def signed(self, *, is_exponent: bool = False) -> Expr:
        self.deeper()
        if self.next.text in ("+", "-"):
            is_negated = self.take().text == "-"
            tree = self.signed(is_exponent=is_exponent)
            if is_negated:
                tree = apply("neg", tree)
        elif self.next.text == "√":
            self.take()
            tree = apply("sqrt", self.signed())
        else:
            tree = self.atom()
            if self.next.text == "^":
                caret = self.take()
                if is_exponent and ambiguity.is_matlab(self.text):
                    cause = "ambiguous: MATLAB reads a^b^c as (a^b)^c, and others as a^(b^c)"
                    raise self.error(caret, f"{cause}; write the brackets")
                tree = power(tree, self.signed(is_exponent=True))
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
        if token.text in CLOSERS:
            self.refuse(token, ambiguity.of_square_brackets(self.tokens, self.index - 1))
            return self.enclosed(token, CLOSERS[token.text], 1)[0]
        if token.kind == "end":
            raise self.error(token, "the expression ends where a value should follow")
        raise self.error(token, f"expected a value, not {token.text!r}")

    def enclosed(self, opener: Token, closer: str, most: int) -> list[Expr]:
        """Up to `most` comma-separated expressions, and the closing bracket."""
        outer, self.inside_bars = self.inside_bars, closer == "|"
        items = [self.expression()]
        while self.next.text == "," and len(items) < most:
            self.take()
            items.append(self.expression())
        self.inside_bars = outer
        if self.next.kind == "end":
            raise self.error(opener, f"the bracket {opener.text!r} is never closed")
        if self.next.text != closer:
            raise self.error(self.next, f"expected {closer!r}, not {self.next.text!r}")
        self.take()
        return items

    def arguments(self, token: Token, name: Name) -> list[Expr]:
        """What stands in the brackets after a function's name."""
        opener = self.take()
        args = self.enclosed(opener, CLOSERS[opener.text], MAX_DEPTH)
        self.refuse(token, ambiguity.of_call(token.text, name, opener.text, args, self.text))
        return args

    @abstractmethod
    def named(self, token: Token) -> Expr:
        """The value that begins with this name: a variable, a constant or a call."""

    @abstractmethod
    def bare_function(self, word: str) -> Expr:
        """The function of X that a name without brackets stands for."""
