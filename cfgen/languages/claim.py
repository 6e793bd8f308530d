"""The problem and the claim, as a file's header holds them for `cfgen verify`.

The record is JSON in comment lines, between two marker words. White space in it means nothing,
so it survives a formatter's reflow and a change of line ends.
"""

import json
import re
import zlib
from collections.abc import Mapping
from typing import Any

from cfgen.choices import Outside
from cfgen.errors import InputError

FORMAT = 1
OVERFLOW_RULE = "Infinity, and any true value that overflows, count as"
_BEGIN, _END = "cfgen-claim", "cfgen-end"
_WIDTH = 76
_LEADER = re.compile(r"^\s*(?://+|#+|!+)", re.MULTILINE)
_OUTSIDE_SENTENCES = {
    Outside.CLAMP: "Any other x gets the result of the nearer end",
    Outside.NAN: "Any other x gets NaN",
}


def claim_lines(record: dict[str, Any]) -> list[str]:
    """The record, in lines to be put behind comment leaders."""
    text = _compact(json.dumps({"format": FORMAT, **record}))
    lines = [""]
    for chunk in re.findall(r"[^,]{1,60},?|,", text):
        # A line must not start with what could be taken for more of the comment's leader.
        if len(lines[-1]) + len(chunk) > _WIDTH and chunk[0] not in "/#!":
            lines.append("")
        lines[-1] += chunk
    return [_BEGIN, *lines, f"{_END} {_checksum(text)}"]


def has_claim(source: str) -> bool:
    return _BEGIN in source or _END in source


def allows_overflow(source: str) -> bool:
    """Whether infinity may stand for a large value: by the header's word, or for lack of one."""
    return not has_claim(source) or _compact(OVERFLOW_RULE) in _without_layout(source)


def _without_layout(source: str) -> str:
    return _compact(_LEADER.sub("", "\n".join(source.splitlines())))


def read_claim(source: str, path: str) -> dict[str, Any]:
    """The record in a file's text."""
    remedy = "rebuild the file with the command in its header"
    found = re.search(
        f"{_BEGIN}(.*?){_END}([0-9a-f]{{8}})",
        _without_layout(source),
    )
    if found is None:
        raise InputError(
            f"the header of {path} is damaged: its claim has lost its start or end; {remedy}"
        )
    try:
        record = json.loads(found[1])
    except (ValueError, RecursionError):
        record = None
    if (
        isinstance(record, dict)
        and isinstance(record.get("format"), int)
        and record["format"] > FORMAT
    ):
        raise InputError(
            f"{path} has a claim of format {record['format']}, from a newer cfgen; upgrade cfgen"
        )
    if not isinstance(record, dict) or _checksum(found[1]) != found[2]:
        raise InputError(
            f"the header of {path} is damaged: its claim does not match its checksum; {remedy}"
        )
    return record


def stated_outside(source: str, record: Mapping[str, Any]) -> Outside:
    """What the file promises beyond its range.

    Release 0.1.0 says it only in the header's sentences and command.
    """
    if "outside" in record:
        if record["outside"] not in list(Outside):
            raise KeyError("outside")
        return Outside(record["outside"])
    comment = _compact(_LEADER.sub("", source)).partition(_BEGIN)[0]
    for outside, sentence in _OUTSIDE_SENTENCES.items():
        if _compact(sentence) in comment or f"--outside{outside}" in comment:
            return outside
    return Outside.UNCHECKED


def _compact(text: str) -> str:
    return "".join(text.split())


def _checksum(text: str) -> str:
    return f"{zlib.crc32(text.encode()):08x}"
