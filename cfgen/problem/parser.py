"""From the user's text to an expression tree. Nothing typed is ever executed."""

import difflib
import re

from cfgen.errors import InputError
from cfgen.problem import ambiguity
from cfgen.problem.catalogue import ALIASES, CONSTANTS, FUNCTIONS
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, T, X, apply
from cfgen.problem.forms import FORMS, read_form
from cfgen.problem.grammar import CLOSERS, Grammar, power
from cfgen.problem.names import (
    TWO_ARGUMENTS,
    Name,
    applied,
    bare_name,
    is_function_symbol,
    read_name,
)
from cfgen.problem.tokens import Token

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


class _Parser(Grammar):
    def bare_function(self, word: str) -> Expr:
        return parse_function(word)

    def named(self, token: Token) -> Expr:
        name = read_name(token.text)
        if token.text == self.dummy:
            return T
        if name.word in FORMS and token.text != self.variable:
            return read_form(self, token, name)
        # The function e1 is also a common name for a variable, and brackets tell which is meant.
        is_variable = name.written in ("e1", "E1") and self.next.text not in CLOSERS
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
        known = [*FUNCTIONS, *TWO_ARGUMENTS, *CONSTANTS, *ALIASES, *FORMS]
        near = difflib.get_close_matches(name, known, n=1, cutoff=0.7)
        hint = f"did you mean {near[0]}?" if near else "`cfgen functions` lists the known ones"
        return self.error(token, f"unknown name {token.text!r}; {hint}")

    def call(self, token: Token, name: Name) -> Expr:
        word = name.word
        example = f"{word}(0, x)" if name.has_order else f"{word}(x)"
        if word in TWO_ARGUMENTS:
            example = f"{word}(x, 2)"
        if self.next.text not in CLOSERS:
            cause = f"{word} needs its argument in brackets, as in {example}"
            if name.may_be_variable:
                cause += f"; to make it the variable, begin with f({token.text}) ="
            raise self.error(token, cause)
        args = self.arguments(token, name)
        if word in ("min", "max") and len(args) >= 2:
            tree = args[0]
            for argument in args[1:]:
                tree = apply(word, tree, argument)
            return tree
        if len(args) != example.count(",") + 1:
            raise self.error(token, f"{word} is called as in {example}")
        if name.has_order and (not args[0].is_constant or exact_value(args[0]) is None):
            raise self.error(token, f"the order of {word} must be a rational number: {example}")
        return power(*args) if word == "pow" else applied(name, *args)
