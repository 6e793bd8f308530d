"""What all results share: a picture, and a display in notebooks."""

import base64
import html
import importlib.util
from os import PathLike
from pathlib import Path
from typing import Any

from cfgen.files import write_file
from cfgen.results.figures import PLOT_FORMATS, require_plottable


class Displayable:
    def plot(self: Any, file: str | PathLike[str]) -> None:
        """Write a picture of the error to a .png, .svg or .pdf file. This needs Matplotlib."""
        path = Path(file)
        require_plottable(path)
        from cfgen.results.plots import picture

        write_file(path, picture(self, PLOT_FORMATS[path.suffix.lower()]))

    def _repr_html_(self: Any) -> str:
        """The summary, and the picture if Matplotlib is there."""
        text = f"<pre>{html.escape(str(self))}</pre>"
        if importlib.util.find_spec("matplotlib") is None:
            return text
        from cfgen.results.plots import picture

        image = base64.b64encode(picture(self, "png")).decode()
        return f'{text}<img alt="The error" src="data:image/png;base64,{image}">'
