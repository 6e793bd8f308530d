"""The results of checking files, as JUnit XML."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def junit(reports: Sequence[Mapping[str, Any]], suite_name: str = "cfgen verify") -> str:
    """One test case for each file. One that could not be checked has no `measured`."""
    kinds = [
        None if report["passed"] else "failure" if "measured" in report else "error"
        for report in reports
    ]
    counts = {
        "tests": len(reports),
        "failures": kinds.count("failure"),
        "errors": kinds.count("error"),
    }
    totals = {key: str(count) for key, count in counts.items()}
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", {"name": suite_name, **totals})
    for report, kind in zip(reports, kinds, strict=True):
        name, message = (_NOT_XML.sub("?", report[key]) for key in ("file", "message"))
        case = ElementTree.SubElement(suite, "testcase", classname="cfgen", name=name)
        detail = ElementTree.SubElement(
            case, kind or "system-out", {"message": message.partition("\n")[0]} if kind else {}
        )
        detail.text = message
    ElementTree.indent(root)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        + ElementTree.tostring(root, encoding="unicode")
        + "\n"
    )
