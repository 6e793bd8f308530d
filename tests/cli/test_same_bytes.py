import json
import os
import subprocess
import sys

COMMANDS = [
    "fit gamma --interval 1 2 -m 5 -n 5 --json --plot fit.svg",
    "fit exp --disk 0 1 -m 2 -n 2 --plot disk.pdf",
    "table abs --interval -1 1 -m 6 -n 4 --json --plot table.png",
    "build erf --interval 0 4 --tol 1e-6 --explain -o k.py --report k.json --plot k.png",
    "build log --interval 0 inf --dtype float32 --ulp 4 --lang fortran",
    "verify k.py --json --junit k.xml",
    "functions",
    "make",
]
MANIFEST = 'interval = "0:1"\nm = 6\n' + "".join(
    f'[[kernel]]\nfunction = "{name}"\noutput = "{name}.c"\n' for name in ("exp", "cos", "atan")
)
SCRIPT = (
    "import sys; from cfgen.cli.main import run;"
    f"sys.exit(max(run(line.split()) for line in {json.dumps(COMMANDS)}))"
)


def everything_made(folder, seed, locale):
    folder.mkdir()
    (folder / "cfgen.toml").write_text(MANIFEST)
    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), seed)
    env = os.environ | threads | {"PYTHONHASHSEED": seed, "LC_ALL": locale}
    ran = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=folder, env=env, capture_output=True, check=True
    )
    return {"": ran.stdout} | {
        path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()
    }


def test_commands_ignore_hash_seed_locale_folder_and_threads(tmp_path):
    first = everything_made(tmp_path / "one", "1", "C")
    assert len(first) == 12
    assert first == everything_made(tmp_path / "and another", "4", "C.UTF-8")
