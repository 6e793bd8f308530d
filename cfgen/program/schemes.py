"""Ways to evaluate a polynomial, each written as operations of a program."""

from collections.abc import Mapping

from cfgen.program.builder import Value

Terms = Mapping[int, Value]
"""Coefficients by their index; those that are zero are absent."""


class Powers:
    """The powers of a value, each computed once."""

    def __init__(self, base: Value) -> None:
        self.known = {1: base}

    def __getitem__(self, exponent: int) -> Value:
        if exponent not in self.known:
            half = 1 << (exponent - 1).bit_length() - 1
            product = self[half] * self[exponent - half]
            self.known[exponent] = product.named(f"{self.known[1].op.name}{exponent}")
        return self.known[exponent]


def horner(terms: Terms, powers: Powers, name: str) -> Value:
    """The sum of terms[k]*t^(k - lowest k), from the highest power down."""
    last, *lower = sorted(terms, reverse=True)
    total = terms[last]
    for k in lower:
        total, last = powers[last - k].mul_add(total, terms[k]).named(name), k
    return total


def clenshaw(terms: Terms, t: Value, twice_t: Value, name: str) -> Value:
    """The sum of terms[k]*T_k(t), by b_k = (c_k - b_(k+2)) + 2t*b_(k+1)."""
    later, latest = None, terms[max(terms)]
    for k in reversed(range(max(terms))):
        factor = twice_t if k else t
        if later is None:
            value = (
                factor.mul_add(latest, terms[k], literally=True)
                if k in terms
                else factor.apply("mul", latest)
            )
        else:
            value = factor.mul_add(
                latest, terms[k] - later if k in terms else -later, literally=True
            )
        later, latest = latest, value.named(f"b{name}_{'odd' if k % 2 else 'even'}" if k else name)
    return latest
