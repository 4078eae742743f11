"""Set Havenmap up in .venv and open the app. `python run.py test` runs the tests instead."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(requirements: str) -> None:
    """Install a requirements file, unless nothing has changed since it last succeeded."""
    sources = (ROOT / name for name in ("requirements.txt", requirements, "pyproject.toml"))
    state = hashlib.sha256(os.fsencode(ROOT) + b"".join(path.read_bytes() for path in sources)).hexdigest()
    stamp = ENVIRONMENT / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print("Installing Havenmap's libraries. This takes a few minutes, once.", flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    command = [str(PYTHON), "-m", "pip", "install", "-q", "--disable-pip-version-check", "-r", requirements]
    if subprocess.call(command, cwd=ROOT):
        sys.exit(
            "The installation failed, for the reason above. Check the connection, or delete .venv, and retry."
        )
    stamp.write_text(state)


def main(arguments: list[str]) -> int:
    """Further arguments go to `havenmap app`, or to pytest."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Havenmap needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        return subprocess.call([str(PYTHON), "-m", "pytest", *arguments[1:]], cwd=ROOT)
    install("requirements.txt")
    return subprocess.call([str(PYTHON), "-m", "havenmap", "app", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(0)
