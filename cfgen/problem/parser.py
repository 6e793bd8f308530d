"""Recursive descent from tokens to an expression tree. Nothing typed is ever executed."""

import difflib
import re
import unicodedata

from cfgen.errors import InputError
from cfgen.problem import ambiguity, logic
from cfgen.problem.catalogue import ALIASES, CONSTANTS, FUNCTIONS
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import COMPARISONS, INFINITY, Expr, T, X, apply, number
from cfgen.problem.names import TWO_ARGUMENTS, Name, applied, is_function_symbol, read_name
from cfgen.problem.tokens import Token, error_at, tokenize

# Both limits keep every recursion over the tree inside Python's default stack.
MAX_NESTING = 60
MAX_DEPTH = 200
MAX_NODES = 20_000  # `and` and `or` repeat a branch, so a short text could spell a vast tree

_FORMS = {
    "where": "where(x < 0, 0, x)",
    "integral": "integral(exp(-t^2), t, 0, x)",
    "inverse": "inverse(x*exp(x), 0, 10)",
    "polylog": "polylog(3/2, x)",
    "gammainc": "gammainc(5/2, x)",
    "gammaincc": "gammaincc(5/2, x)",
    "lowergamma": "lowergamma(5/2, x)",
    "uppergamma": "uppergamma(5/2, x)",
    "betainc": "betainc(2, 1/2, x)",
}
"""What is no function of the catalogue, each with an example."""
_INFINITIES = ("inf", "infinity", "infty", "oo", "∞")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_DEFINITION = re.compile(
    r"""\s*(?: \w+\s*[(\[]\s*(?P<a>[^\W\d]\w*?)_?\s*[)\]]\s*:?= | lambda\s+(?P<b>\w+)\s*:
    | @\(\s*(?P<c>\w+)\s*\) | (?P<d>\w+)\s*(?:->|=>|↦) | [^\W\d]\w*\s*:?= )(?!=)""",
    re.VERBOSE,
)


def parse_function(text: str) -> Expr:
    """A function of one variable: an expression, or the bare name of a function."""
    if bare_name(text) is not None:
        return _Parser(f"{text.strip()}(x)", 0, None).parse()
    definition = _DEFINITION.match(text)
    if definition is not None:
        declared = next((name for name in definition.groups() if name), None)
        return _Parser(text, definition.end(), declared).parse()
    parser = _Parser(text, 0, None)
    tree = parser.parse()
    if tree == X and is_function_symbol(str(parser.variable)):
        raise InputError(
            f"cfgen knows no function or constant {parser.variable}; `cfgen functions` lists the "
            "known ones, and the variable alone is written x"
        )
    return tree


def parse_constant(text: str, role: str) -> Expr:
    """An expression without a variable; `role` names it in messages."""
    try:
        tree = _Parser(text, 0, None).parse(is_function=False)
    except InputError as error:
        raise InputError(f"{role} is not a number: {error}") from None
    if not tree.is_constant:
        raise InputError(f"{role} must be a number, but {text.strip()!r} has a variable")
    return tree.expanded()


def bare_name(text: str) -> str | None:
    """cfgen's name for `text`, if that is just the name of a one-argument function."""
    name = read_name(text.strip())
    if not name.is_function or name.has_order or name.word in TWO_ARGUMENTS:
        return None
    return name.word


def _power(base: Expr, exponent: Expr) -> Expr:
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


class _Parser:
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
        if self.next.text in _CLOSERS.values():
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
        return token.kind == "name" or token.text in (*_CLOSERS, "√") or opens_bars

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
                tree = _power(tree, self.signed(is_exponent=True))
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
            self.refuse(token, ambiguity.of_square_brackets(self.tokens, self.index - 1))
            return self.enclosed(token, _CLOSERS[token.text], 1)[0]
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

    def named(self, token: Token) -> Expr:
        name = read_name(token.text)
        if token.text == self.dummy:
            return T
        if name.word in _FORMS and token.text != self.variable:
            return self.special_form(token, name)
        # The function e1 is also a common name for a variable, and brackets tell which is meant.
        is_variable = name.written in ("e1", "E1") and self.next.text not in _CLOSERS
        if token.text != self.variable and name.is_function and not is_variable:
            return self.call(token, name)
        if token.text != self.variable and name.is_constant:
            tree = Expr(name.word)
        else:
            tree = self.as_variable(token, name)
        self.refuse(token, ambiguity.of_brackets(token, self.tokens[self.index : self.index + 3]))
        return tree

    def as_variable(self, token: Token, name: Name) -> Expr:
        """The first name that can be the variable is. Case counts: t/T is not 1."""
        if token.text == self.variable:
            return X
        if not name.may_be_variable:
            raise self.unknown(token, name.word)
        if self.variable is not None:
            cause = f"there is more than one variable ({self.variable} and {token.text})"
            raise self.error(token, f"{cause}; give all but one of them a numerical value")
        self.variable = token.text
        return X

    def unknown(self, token: Token, name: str) -> InputError:
        known = [*FUNCTIONS, *TWO_ARGUMENTS, *CONSTANTS, *ALIASES, *_FORMS]
        near = difflib.get_close_matches(name, known, n=1, cutoff=0.7)
        hint = f"did you mean {near[0]}?" if near else "`cfgen functions` lists the known ones"
        return self.error(token, f"unknown name {token.text!r}; {hint}")

    def call(self, token: Token, name: Name) -> Expr:
        word = name.word
        example = f"{word}(0, x)" if name.has_order else f"{word}(x)"
        if word in TWO_ARGUMENTS:
            example = f"{word}(x, 2)"
        if self.next.text not in _CLOSERS:
            cause = f"{word} needs its argument in brackets, as in {example}"
            if name.may_be_variable:
                cause += f"; to make it the variable, begin with f({token.text}) ="
            raise self.error(token, cause)
        opener = self.take()
        args = self.enclosed(opener, _CLOSERS[opener.text], MAX_DEPTH)
        self.refuse(token, ambiguity.of_call(token.text, name, opener.text, args, self.text))
        if word in ("min", "max") and len(args) >= 2:
            tree = args[0]
            for argument in args[1:]:
                tree = apply(word, tree, argument)
            return tree
        if len(args) != example.count(",") + 1:
            raise self.error(token, f"{word} is called as in {example}")
        if name.has_order and (not args[0].is_constant or exact_value(args[0]) is None):
            raise self.error(token, f"the order of {word} must be a rational number: {example}")
        return _power(*args) if word == "pow" else applied(name, *args)

    def special_form(self, token: Token, name: Name) -> Expr:
        from cfgen.problem.defined import parameters

        word = name.word
        example = _FORMS[word]
        if self.next.text not in _CLOSERS:
            raise self.error(token, f"{word} is called as in {example}")
        if word in ("integral", "inverse") and self.dummy is not None:
            raise self.error(token, f"an integrand cannot hold an {word}")
        opener = self.take()
        if word == "integral":
            return self.integral(token, _CLOSERS[opener.text])
        if word == "inverse":
            return self.inverse(token, _CLOSERS[opener.text])
        args = self.enclosed(opener, _CLOSERS[opener.text], MAX_DEPTH)
        self.refuse(token, ambiguity.of_call(token.text, name, opener.text, args, self.text))
        if len(args) != example.count(",") + 1:
            raise self.error(token, f"{word} is called as in {example}")
        if word == "where":
            return self.chosen(token, *args)
        if not all(each.is_constant for each in args[:-1]):
            raise self.error(token, f"only the last argument of {word} may vary, as in {example}")
        return parameters.applied(word, [self.finished(each) for each in args[:-1]], args[-1])

    def integral(self, token: Token, closer: str) -> Expr:
        """From after the opening bracket. Within the integrand, its variable hides any other."""
        from cfgen.problem.defined.integral import integral

        example = _FORMS["integral"]
        dummy = self.after_first_argument()
        meaning = read_name(dummy.text)
        if dummy.kind != "name" or meaning.is_function or meaning.is_constant:
            raise self.error(token, f"the second argument must name a variable, as in {example}")
        outer, self.inside_bars, self.dummy = self.inside_bars, False, dummy.text
        integrand = self.finished(self.expression())
        self.dummy = None
        self.expect(",", example)
        self.take()
        limits = self.limits(closer, example)
        self.inside_bars = outer
        return integral(integrand, *limits)

    def after_first_argument(self) -> Token:
        """The token after the first comma that lies in no further brackets; else the last one."""
        depth = 0
        for index in range(self.index, len(self.tokens)):
            text = self.tokens[index].text
            if text == "," and not depth:
                return self.tokens[index + 1]
            depth += (text in _CLOSERS) - (text in _CLOSERS.values())
            if depth < 0:
                break
        return self.tokens[-1]

    def inverse(self, token: Token, closer: str) -> Expr:
        """From after the opening bracket. The inverted expression has a variable of its own."""
        from cfgen.problem.defined.inverse import inverse

        example = _FORMS["inverse"]
        outer = self.variable, self.inside_bars
        self.variable, self.inside_bars = None, False
        if self.tokens[self.index : self.index + 2][-1].text == "," and bare_name(self.next.text):
            forward = parse_function(self.take().text)
        else:
            forward = self.finished(self.expression())
        start, end = self.limits(closer, example)
        self.variable, self.inside_bars = outer
        if forward.is_constant or not (start.is_constant and end.is_constant):
            raise self.error(token, f"inverse takes a function and two numbers, as in {example}")
        argument = self.enclosed(self.take(), ")", 1)[0] if self.next.text == "(" else X
        return inverse(forward, start, end, argument)

    def limits(self, closer: str, example: str) -> tuple[Expr, Expr]:
        """The last two arguments, each after its comma, and the closing bracket."""
        self.expect(",", example)
        start = self.limit()
        self.expect(",", example)
        end = self.limit()
        self.expect(closer, example)
        return start, end

    def limit(self) -> Expr:
        """An expression, or an infinity."""
        sign = self.next.text if self.next.text in ("+", "-") else ""
        if read_name(self.tokens[self.index + len(sign)].text).word not in _INFINITIES:
            return self.finished(self.expression())
        self.index += len(sign) + 1
        return apply("neg", INFINITY) if sign == "-" else INFINITY
