"""Runs scripts in Sollya (the Debian package `sollya`)."""

import re
import subprocess
import time

_TIMEOUT = 20


def spelled(text: str) -> str:
    """A cfgen expression in Sollya's syntax."""
    text = re.sub(r"max\(x,0\)", "((x+abs(x))/2)", text)
    return text.replace("**", "^")


def run(script: str, bits: int = 165, repeats: int = 1) -> tuple[float, list[str]] | None:
    """The least process time and the lines printed; None if Sollya fails or does not finish."""
    text = f"verbosity=0!; prec={bits}!; {script}; quit;\n"
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        try:
            done = subprocess.run(
                ["sollya"], input=text, capture_output=True, text=True, timeout=_TIMEOUT
            )
        except subprocess.TimeoutExpired:
            return None
        times.append(time.perf_counter() - start)
    lines = done.stdout.splitlines()
    return None if done.returncode or "error" in done.stdout.lower() else (min(times), lines)
