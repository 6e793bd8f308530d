"""Does for a Python file what check/runner.c does for compiled code. It runs as a script.

python runner.py FILE SYMBOL DTYPE RESULT_DTYPE values|array|times|stream IN OUT
"""

import os
import runpy
import sys
import timeit
from pathlib import Path
from typing import Any

import numpy as np


def main(path: str, symbol: str, dtype: str, result: str, mode: str, *files: str) -> None:
    source, target = files
    stream = os.dup(1)
    os.dup2(2, 1)  # whatever the file prints stays out of the stream
    sys.path[0] = str(Path(path).parent)
    function = runpy.run_path(path).get(symbol)
    if function is None:
        sys.exit(f"it defines no {symbol}")

    def one_by_one(x: Any) -> Any:
        return np.array([function(value) for value in x.tolist()], dtype=result)

    def at_once(x: Any) -> Any:
        try:
            return np.broadcast_to(np.asarray(function(x.copy()), dtype=result), x.shape)
        except (TypeError, ValueError):  # a function of floats only
            return one_by_one(x)

    with os.fdopen(stream, "wb") as out, np.errstate(all="ignore"):
        if mode == "values":
            x = np.fromfile(source, dtype=dtype)
            Path(target).write_bytes(one_by_one(x).tobytes() + at_once(x).tobytes())
        elif mode == "array":
            Path(target).write_bytes(at_once(np.fromfile(source, dtype=dtype)).tobytes())
        elif mode == "times":
            x = np.fromfile(source, dtype=dtype)
            few = x[:1000]
            array, scalar = (
                min(timeit.repeat(run, number=1)) * 1e9
                for run in (lambda: function(x), lambda: one_by_one(few))
            )
            np.array([array / x.size, scalar / few.size]).tofile(target)
        else:
            for first, count in np.fromfile(source, dtype=np.int64).reshape(-1, 2).tolist():
                out.write(
                    at_once(np.arange(first, first + count, dtype=np.uint32).view(dtype)).tobytes()
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
