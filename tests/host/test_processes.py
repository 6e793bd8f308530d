import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import cfgen
from cfgen.manifest import batch, workers

MANIFEST = """
interval = [0, 1]
m = 3
kernel = [{function = "exp", output = "a.c"}, {function = "cos", output = "b.c"}]
"""
TWO_CORES = "import cfgen.manifest.batch; cfgen.manifest.batch.cores = lambda: 2\n"

# No `__main__` guard, on purpose. The thread stays within cfgen until all else is done.
BUSY_HOST = """
import math, multiprocessing, threading

inside, done = threading.Event(), threading.Event()

def function(x):
    inside.set()
    done.wait()
    return math.exp(x)

def work():
    return [made.state for made in cfgen.make(force=True)], cfgen.fit("exp", (0, 1), m=1).m

thread = threading.Thread(target=lambda: cfgen.fit(function, (0, 1), m=1), daemon=True)
thread.start()
inside.wait()
print([made.state for made in cfgen.make()])
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(work).get(60))
done.set()
thread.join()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(batch, "cores", lambda: 2)
    Path("cfgen.toml").write_text(MANIFEST)


def is_running(pid):
    status = subprocess.run(["cat", f"/proc/{pid}/stat"], capture_output=True, text=True).stdout
    return bool(status) and status.rpartition(")")[2].split()[0] != "Z"


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_make_beside_a_busy_thread_and_in_a_pools_worker():
    Path("host.py").write_text(TWO_CORES + BUSY_HOST)
    ran = subprocess.run([sys.executable, "host.py"], capture_output=True, text=True, timeout=120)
    assert ran.stdout.splitlines() == ["['built', 'built']", "(['built', 'built'], 1)"], ran.stderr


def test_make_at_a_prompt():
    typed = TWO_CORES + "[made.state for made in cfgen.make()]\n"
    ran = subprocess.run([sys.executable, "-i"], input=typed, capture_output=True, text=True)
    assert ran.stdout == "['built', 'built']\n", ran.stderr


@pytest.mark.parametrize("executable", ["", "/missing/python", "the-host"])
def test_make_without_an_interpreter_to_start(monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert [made.state for made in cfgen.make()] == ["built", "built"]


def test_a_killed_worker_fails_only_its_own_task():
    results = dict(workers.shared(signal.raise_signal, [signal.SIGKILL, signal.SIGCONT], 2))
    assert ("killed" in str(results[0]), results[1]) == (True, None)


def test_a_workers_exception_reaches_the_caller():
    with pytest.raises(ValueError, match="invalid literal"):
        list(workers.shared(int, ["one"], 1))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_make_leaves_no_process_and_no_file(how):
    """Each of two workers is within `verify` at once, and waits for a compiler that hangs."""
    Path("cfgen.toml").write_text("verify = true" + MANIFEST)
    Path("cc").write_text(f'#!/bin/sh\necho $$ $PPID >> "{Path.cwd()}/pids"\nexec sleep 100\n')
    Path("cc").chmod(0o755)
    Path("pids").touch()
    Path("temporary").mkdir()
    env = os.environ | {"CC": str(Path("cc").absolute()), "TMPDIR": str(Path.cwd() / "temporary")}
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"{TWO_CORES}from cfgen.cli.main import main; main()"
    )
    command = [sys.executable, "-c", script, "make"]
    with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, text=True) as host:
        try:
            wait_until(lambda: len(Path("pids").read_text().split()) == 4)
        finally:
            host.send_signal(how)
        assert "Traceback" not in host.stderr.read()
    assert host.returncode in (130, -signal.SIGKILL)
    wait_until(lambda: not any(map(is_running, Path("pids").read_text().split())))
    assert [*Path("temporary").iterdir(), *Path().glob("*.c")] == []
