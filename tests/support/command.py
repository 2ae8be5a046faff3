"""Runs the installed command."""

import subprocess
import sys
from pathlib import Path

ERPPLAN = Path(sys.executable).with_name("erpplan")


def erpplan(*arguments, status=0, **options):
    """Run it, and require the exit `status` and no traceback."""
    done = subprocess.run([ERPPLAN, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done
