"""Syncs demand rows from PostgreSQL to PostgreSQL, beside a bare COPY of the same rows.

python -m benchmarks.sync [ROWS]
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import psycopg

from tests.support.servers import PostgresServer

DEMAND = "create table demand (item text, due_date date, quantity numeric, reference text)"


def fill(url, rows):
    with psycopg.connect(url) as source:
        source.execute("create table items as select 'item-' || n as item from generate_series(0, 19999) n")
        source.execute(DEMAND)
        source.execute(
            "insert into demand select 'item-' || mod(n, 20000), date '2027-01-04' + mod(n, 181),"
            f" mod(n, 9973) * 0.125, 'SO-' || n from generate_series(1, {rows}) n"
        )


def measured(label, *commands):
    """Runs the commands as a pipeline, and prints the seconds and the last one's peak memory."""
    started, processes = time.perf_counter(), []
    for command in commands:
        before = processes[-1].stdout if processes else None
        processes.append(subprocess.Popen(command, stdin=before, stdout=subprocess.PIPE, text=True))
    output = processes[-1].stdout.read()
    _, status, usage = os.wait4(processes[-1].pid, 0)
    assert status == 0 and all(process.wait() == 0 for process in processes[:-1])
    counts = next((" ".join(line.split()[1:]) for line in output.splitlines() if line.startswith("demand")), "")
    memory = f"{usage.ru_maxrss / 1024:5.0f} MB" if counts else ""
    print(f"{label:<22}{time.perf_counter() - started:6.1f} s {memory}  {counts}", flush=True)


def main(rows=1_000_000):
    with PostgresServer(durable=True) as server:
        source, bare, target = (server.new_database() for _ in range(3))
        fill(source, rows)
        psql, sync = server.programs / "psql", [Path(sys.executable).with_name("erpplan"), "sync", source, target]
        subprocess.run([psql, bare, "-qc", DEMAND], check=True)
        print(f"{rows:,} rows; counts are added, changed, removed, unchanged")
        measured(
            "bare COPY", [psql, source, "-c", "copy demand to stdout"], [psql, bare, "-c", "copy demand from stdin"]
        )
        measured("sync, empty target", sync)
        measured("sync, nothing differs", sync)
        edit = "update demand set quantity = quantity + 1 where reference like '%00'"
        subprocess.run([psql, source, "-qc", edit], check=True)
        measured("sync, 1% differs", sync)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
