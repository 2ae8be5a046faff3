"""`python -m benchmarks.peers MODULE:FUNCTION JOB LOG` runs one formulation on a pickled `Job`."""

import pickle
import pkgutil
import signal
import sys
from pathlib import Path

from benchmarks.peers.job import OVERRUN_SECONDS, PROVEN, UNPROVEN, Log

formulation, job_path, log_path = sys.argv[1:]
solve = pkgutil.resolve_name(f"benchmarks.peers.{formulation}")
job = pickle.loads(Path(job_path).read_bytes())
with Path(log_path).open("wb", buffering=0) as file:
    log = Log(job, lambda entry: file.write(pickle.dumps(entry)))
    # With no handler, the alarm ends the process even in the middle of the solver's own code.
    signal.setitimer(signal.ITIMER_REAL, log.time_left + OVERRUN_SECONDS)
    proven = solve(job, log)
    log.end()
    signal.setitimer(signal.ITIMER_REAL, 0)
sys.exit(PROVEN if proven else UNPROVEN)
