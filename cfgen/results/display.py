"""What all results share: a picture, and a display in notebooks. Matplotlib is loaded to draw."""

import base64
import html
import importlib.util
import io
from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cfgen.errors import InputError, ToolError
from cfgen.files import write_file
from cfgen.host import Isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLOT_FORMATS = {".png": "png", ".svg": "svg", ".pdf": "pdf"}

_CREATOR = "made by cfgen"
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": _CREATOR},
    "svg": {"Creator": _CREATOR, "Date": None},
    "pdf": {"Creator": _CREATOR, "CreationDate": None},
}


class Displayable(Isolated, ABC):
    @abstractmethod
    def _draw(self, axes: "Axes") -> None: ...

    def plot(self, file: str | PathLike[str]) -> None:
        """Write a picture of the error to a .png, .svg or .pdf file. This needs Matplotlib."""
        path = Path(file)
        require_plottable(path)
        write_file(path, picture(self, PLOT_FORMATS[path.suffix.lower()]))

    def _repr_html_(self) -> str:
        """The summary, and the picture if Matplotlib is there."""
        text = f"<pre>{html.escape(str(self))}</pre>"
        if importlib.util.find_spec("matplotlib") is None:
            return text
        image = base64.b64encode(picture(self, "png")).decode()
        return f'{text}<img alt="The error" src="data:image/png;base64,{image}">'


def picture(result: Displayable, kind: str) -> bytes:
    """As "png", "svg" or "pdf". The same result gives the same bytes."""
    import matplotlib
    import matplotlib.style
    from matplotlib.figure import Figure

    with matplotlib.style.context("default"), matplotlib.rc_context({"svg.hashsalt": "cfgen"}):
        figure = Figure(figsize=(8, 4.5), dpi=110, layout="constrained")
        axes = figure.add_subplot()
        result._draw(axes)
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside lower center", ncols=3, frameon=False)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, metadata=_METADATA[kind])
    return buffer.getvalue()


def require_plottable(path: Path) -> None:
    if path.suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"a plot is a .png, .svg or .pdf file, not {path.name!r}")
    if importlib.util.find_spec("matplotlib") is None:
        raise ToolError(
            "plots need Matplotlib: run pip install matplotlib, "
            "or install cfgen with its extra [plot]"
        )


def is_own_picture(data: bytes) -> bool:
    return _CREATOR.encode() in data
