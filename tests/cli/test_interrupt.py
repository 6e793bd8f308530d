"""A long fit on a terminal."""

import os
import pty
import select
import signal
import subprocess
import sys

_PATIENCE = 120  # seconds


def read(terminal):
    assert select.select([terminal], [], [], _PATIENCE)[0]
    try:
        return os.read(terminal, 4096).decode()
    except OSError:  # the other side is closed
        return ""


def test_it_shows_progress_and_stops_at_ctrl_c(tmp_path):
    terminal, device = pty.openpty()
    words = ["fit", "abs(x-0.3)", "--interval", "-1", "1", "-m", "700", "-o", tmp_path / "fit.txt"]
    with subprocess.Popen(
        [sys.executable, "-m", "cfgen", *words],
        stderr=device,
        env=os.environ | {"COLUMNS": "80"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(device)
        shown = read(terminal)
        process.send_signal(signal.SIGINT)
        shown += "".join(iter(lambda: read(terminal), ""))
    os.close(terminal)
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])
    assert "steps of levelling" in shown
    assert "Traceback" not in shown
    assert shown.rstrip("\r\n").endswith("\r\x1b[K")
