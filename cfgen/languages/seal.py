"""A line in each file that tells, without a rebuild, whether it is stale or has been edited."""

import hashlib
import re
from collections.abc import Iterable
from typing import Literal

PLACEHOLDER = f"cfgen-seal {'0' * 16} {'0' * 16}"
_SEAL = re.compile(r"cfgen-seal ([0-9a-f]{16}) ([0-9a-f]{16})")


def digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:16]


def sealed(text: str, recipe: str) -> str:
    """The text with the digests of what it was made from, and of itself, in its placeholder."""
    return text.replace(PLACEHOLDER, f"cfgen-seal {recipe} {digest([text])}", 1)


def state(text: str, recipe: str) -> Literal["current", "stale", "edited"]:
    """A checkout's change of line ends is no edit."""
    found = _SEAL.search(text)
    if found is None or found[2] != digest(
        [text.replace("\r\n", "\n").replace(found[0], PLACEHOLDER, 1)]
    ):
        return "edited"
    return "current" if found[1] == recipe else "stale"
