"""Rewrite the requirements files from a new environment: ``make pins``."""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def pins(python: Path, extra: str) -> list[str]:
    """Install fjlib with an extra, and return the version of each package in the environment."""
    pip = [str(python), "-m", "pip", "--disable-pip-version-check"]
    # Binder's image comes with notebook, which works only with the JupyterLab of its own age.
    wanted = ["--editable", f"{ROOT}[{extra}]", "notebook"]
    subprocess.run([*pip, "install", "--quiet", *wanted], check=True)
    return subprocess.check_output([*pip, "freeze", "--exclude-editable"], text=True).split()


def main() -> None:
    runtime = (ROOT / "runtime.txt").read_text().strip()
    if runtime != f"python-{sys.version_info.major}.{sys.version_info.minor}":
        sys.exit(f"the pins are for Binder's {runtime}: run make pins PYTHON=/path/to/that/python")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        book = pins(Path(folder, "bin", "python"), "book")
        tools = [pin for pin in pins(Path(folder, "bin", "python"), "dev") if pin not in book]
    files = {
        "requirements.txt": ["# What Binder and make install.", "-e .[book]", *book],
        "requirements-dev.txt": ["# The tools for testing.", "-r requirements.txt", *tools],
    }
    for name, (comment, *lines) in files.items():
        (ROOT / name).write_text("\n".join([f"{comment} Written by `make pins`.", *lines, ""]))


if __name__ == "__main__":
    main()
