"""Ways to evaluate a polynomial, each written as operations of a program."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

from cfgen.program.builder import Value
from cfgen.program.ops import Code
from cfgen.program.pairs import Pair

Terms = Mapping[int, Value]
"""Coefficients by their index; those that are zero are absent."""


def _power_of_two_within(limit: int) -> int:
    return 1 << (limit.bit_length() - 1)


class Powers:
    """The powers of a value, each computed once."""

    def __init__(self, base: Value) -> None:
        self.known = {1: base}

    def __getitem__(self, exponent: int) -> Value:
        if exponent not in self.known:
            half = _power_of_two_within(exponent - 1)
            product = self[half] * self[exponent - half]
            self.known[exponent] = product.named(f"{self.known[1].op.name}{exponent}")
        return self.known[exponent]

    @cached_property
    def square_error(self) -> Value:
        """What rounding the square lost. This needs a fused multiply-add."""
        return self[1].mul_add(self[1], -self[2]).named(f"{self[2].op.name}_lo")


def horner(terms: Terms, powers: Powers, name: str) -> Value:
    """The sum of terms[k]*t^(k - lowest k), from the highest power down."""
    order = sorted(terms, reverse=True)
    total = terms[order[0]]
    for above, k in pairwise(order):
        total = powers[above - k].mul_add(total, terms[k]).named(name)
    return total


def estrin(terms: Terms, powers: Powers, name: str) -> Value:
    """The same sum as a tree: the lower terms, plus a power of t times the upper terms."""
    first = min(terms)
    if len(terms) == 1:
        return terms[first]
    stride = math.gcd(*(k - first for k in terms))
    cut = first + stride * _power_of_two_within((max(terms) - first) // stride)
    lower = {k: term for k, term in terms.items() if k < cut}
    upper = {k: term for k, term in terms.items() if k >= cut}
    low, high = estrin(lower, powers, name), estrin(upper, powers, name)
    return powers[min(upper) - first].mul_add(high, low).named(f"{name}{first}_{max(terms)}")


def interleaved(terms: Terms, powers: Powers, name: str) -> Value:
    """The same sum by Horner's rule in t^2 over pairs of terms, which halves the chain."""
    order = sorted(terms)
    pairs = {
        order[k]: estrin({j: terms[j] for j in order[k : k + 2]}, powers, name)
        for k in range(0, len(order), 2)
    }
    return horner(pairs, powers, name)


def clenshaw(terms: Terms, t: Value, twice_t: Value, name: str) -> Value:
    """The sum of terms[k]*T_k(t), by b_k = (c_k - b_(k+2)) + 2t*b_(k+1)."""
    later, latest = None, terms[max(terms)]
    for k in reversed(range(max(terms))):
        factor = twice_t if k else t
        if later is not None:
            addend = terms[k] - later if k in terms else -later
            value = factor.mul_add(latest, addend, literally=True)
        elif k in terms:
            value = factor.mul_add(latest, terms[k], literally=True)
        else:
            value = factor.apply(Code.MUL, latest)
        parity = "odd" if k % 2 else "even"
        later, latest = latest, value.named(f"b{name}_{parity}" if k else name)
    return latest


def compensated_step(power: Value, total: Pair, term: Pair) -> Pair:
    """term + power*total, with the rounding error of the sum kept in the low part."""
    note, constant = "hi + lo keeps what rounding this sum would lose", term.hi
    if power.builder.fused:
        high = power.mul_add(total.hi, constant).named("hi", note)
        lost = power.mul_add(total.hi, constant - high)
    else:
        product = (power * total.hi).named("term")
        high = (constant + product).named("hi", note)
        lost = (constant - high) + product
    if term.lo is not None:  # before the total's low part, which takes longest to compute
        lost = lost + term.lo
    if total.lo is not None:
        lost = power.mul_add(total.lo, lost)
    return Pair(high, lost.named("lo"))
