"""The machine that a run is made on."""

import platform
import re
import subprocess
from contextlib import suppress
from datetime import date
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.figures.suites import CORES


def keep_to_cores() -> None:
    """Children inherit it, so that neither side gains from a larger machine. macOS has no such setting."""
    with suppress(AttributeError):
        process = psutil.Process()
        process.cpu_affinity(process.cpu_affinity()[:CORES])


def description() -> str:
    processor, revision = platform.processor() or platform.machine(), ""
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    with suppress(OSError, subprocess.CalledProcessError):
        command = ["git", "rev-parse", "--short", "HEAD"]
        commit = subprocess.check_output(command, cwd=Path(__file__).parent, text=True, stderr=subprocess.DEVNULL)
        revision = f" at {commit.strip()}"
    return (
        f"{date.today()}, {processor}, {psutil.virtual_memory().total / 2**30:.0f} GB, {platform.system()}, "
        f"Python {platform.python_version()}, highspy {version('highspy')}, OR-Tools {version('ortools')}, "
        f"erpplan {version('erpplan')}{revision}"
    )
