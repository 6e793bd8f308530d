"""`cfgen build`."""

import os
from pathlib import Path
from typing import Any

from cfgen.cli import flags
from cfgen.cli.flags import Flag
from cfgen.cli.output import deliver, say
from cfgen.cli.progress_bar import progress_bar
from cfgen.errors import InputError
from cfgen.manifest.products import STANDARD_OUTPUT, Entry, Products
from cfgen.results import summaries

_OUTPUT: flags.Group = (
    "Output",
    {
        "output": Flag("FILE", "Write the code here. FILE.h gets a header-only form.", Path),
        "report": Flag("FILE.json", "Write the kernel's report here.", Path),
        **flags.plot[1],
        "force": Flag("", "Overwrite files that cfgen did not write.", bool),
        "explain": Flag("", "Show the search's candidates, and why the winner won.", bool),
        "verify": Flag("", "Compile and run the code first; write it only if it passes.", bool),
        "cflags": flags.CFLAGS,
        "runner": flags.RUNNER,
    },
)


@flags.takes(
    flags.problem,
    flags.measure,
    flags.budget,
    flags.search,
    flags.kernel,
    flags.shape,
    flags.method,
    flags.series,
    _OUTPUT,
)
def command(**options: Any) -> None:
    """Emit code that evaluates a function, with a proved bound on its error.

    \b
    cfgen build exp --interval 0 1 -m 4 -n 2 --lang c
    cfgen build erf --interval 0 4 --tol 1e-12 -o erf_approx.f90
    cfgen build gamma --interval 1 2 --ulp 1 --fma --explain
    cfgen build exp --interval -inf inf --dtype float32 --ulp 4 -o my_exp.h
    """
    own = {key: options.pop(key) for key in ("function", "interval", *_OUTPUT[1])}
    paths = [own["output"] or STANDARD_OUTPUT, own["report"], own["plot"]]
    if len({os.path.realpath(path) for path in paths if path}) < sum(map(bool, paths)):
        raise InputError("the code, the report and the plot each need a file of their own")
    products = Products(
        Entry(
            own["function"],
            own["interval"],
            options,
            (paths[0],),
            paths[1],
            paths[2],
            bool(own["verify"]),
            own["cflags"],
            own["runner"],
        )
    )
    if not own["force"]:
        products.require_replaceable()
    with progress_bar():
        kernel, files, checks = products.build()
    for path, content in files.items():
        deliver(content, path)
    if own["explain"]:
        say(summaries.explanation(kernel._design, products.request.settings.objective))
    say("\n".join([str(kernel), *checks]))
