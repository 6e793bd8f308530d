"""How integrals, inverses, `where` and the functions with constant parameters are written."""

from cfgen.problem.expression import INFINITY, Expr, X, apply
from cfgen.problem.grammar import CLOSERS, Grammar
from cfgen.problem.names import Name, bare_name, read_name
from cfgen.problem.tokens import Token

FORMS = {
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


def read_form(grammar: Grammar, token: Token, name: Name) -> Expr:
    """From after the form's name."""
    from cfgen.problem.defined import parameters

    word = name.word
    example = FORMS[word]
    if grammar.next.text not in CLOSERS:
        raise grammar.error(token, f"{word} is called as in {example}")
    if word in ("integral", "inverse") and grammar.dummy is not None:
        raise grammar.error(token, f"an integrand cannot hold an {word}")
    if word == "integral":
        return _integral(grammar, token, CLOSERS[grammar.take().text])
    if word == "inverse":
        return _inverse(grammar, token, CLOSERS[grammar.take().text])
    args = grammar.arguments(token, name)
    if len(args) != example.count(",") + 1:
        raise grammar.error(token, f"{word} is called as in {example}")
    if word == "where":
        return grammar.chosen(token, *args)
    if not all(each.is_constant for each in args[:-1]):
        raise grammar.error(token, f"only the last argument of {word} may vary, as in {example}")
    return parameters.applied(word, [grammar.finished(each) for each in args[:-1]], args[-1])


def _integral(grammar: Grammar, token: Token, closer: str) -> Expr:
    """From after the opening bracket. Within the integrand, its variable hides any other."""
    from cfgen.problem.defined.integral import integral

    example = FORMS["integral"]
    dummy = _after_first_argument(grammar)
    meaning = read_name(dummy.text)
    if dummy.kind != "name" or meaning.is_function or meaning.is_constant:
        raise grammar.error(token, f"the second argument must name a variable, as in {example}")
    outer, grammar.inside_bars, grammar.dummy = grammar.inside_bars, False, dummy.text
    integrand = grammar.finished(grammar.expression())
    grammar.dummy = None
    grammar.expect(",", example)
    grammar.take()
    limits = _limits(grammar, closer, example)
    grammar.inside_bars = outer
    return integral(integrand, *limits)


def _after_first_argument(grammar: Grammar) -> Token:
    """The token after the first comma that lies in no further brackets; else the last one."""
    depth = 0
    for index in range(grammar.index, len(grammar.tokens)):
        text = grammar.tokens[index].text
        if text == "," and not depth:
            return grammar.tokens[index + 1]
        depth += (text in CLOSERS) - (text in CLOSERS.values())
        if depth < 0:
            break
    return grammar.tokens[-1]


def _inverse(grammar: Grammar, token: Token, closer: str) -> Expr:
    """From after the opening bracket. The inverted expression has a variable of its own."""
    from cfgen.problem.defined.inverse import inverse

    example = FORMS["inverse"]
    outer = grammar.variable, grammar.inside_bars
    grammar.variable, grammar.inside_bars = None, False
    is_one_word = grammar.tokens[grammar.index : grammar.index + 2][-1].text == ","
    if is_one_word and bare_name(grammar.next.text):
        forward = grammar.bare_function(grammar.take().text)
    else:
        forward = grammar.finished(grammar.expression())
    start, end = _limits(grammar, closer, example)
    grammar.variable, grammar.inside_bars = outer
    if forward.is_constant or not (start.is_constant and end.is_constant):
        raise grammar.error(token, f"inverse takes a function and two numbers, as in {example}")
    argument = grammar.enclosed(grammar.take(), ")", 1)[0] if grammar.next.text == "(" else X
    return inverse(forward, start, end, argument)


def _limits(grammar: Grammar, closer: str, example: str) -> tuple[Expr, Expr]:
    """The last two arguments, each after its comma, and the closing bracket."""
    grammar.expect(",", example)
    start = _limit(grammar)
    grammar.expect(",", example)
    end = _limit(grammar)
    grammar.expect(closer, example)
    return start, end


def _limit(grammar: Grammar) -> Expr:
    """An expression, or an infinity."""
    sign = grammar.next.text if grammar.next.text in ("+", "-") else ""
    if read_name(grammar.tokens[grammar.index + len(sign)].text).word not in _INFINITIES:
        return grammar.finished(grammar.expression())
    grammar.index += len(sign) + 1
    return apply("neg", INFINITY) if sign == "-" else INFINITY
