"""Nets and plans a hub with its branches, beside the same sites each buying alone.

python -m benchmarks.network [ITEMS [BRANCHES [SECONDS]]]
"""

import sys
import time

from benchmarks.measuring import plan_tables
from erpplan.core.request import Request
from erpplan.planning.building import build_sites
from erpplan.planning.reading import case_from
from erpplan.problems.generators.networks import hub_and_branches


def plan(label, frames, seconds):
    found, command = plan_tables(frames, "--time-limit", seconds)
    lanes, gap = found.get("transfer_cost", 0), "none" if found["gap"] is None else f"{found['gap']:.2%}"
    print(
        f"{label}: {command.seconds:.0f} s, {command.megabytes:,.0f} MB; {found['lines']:,} lines "
        f"and {found.get('transfers', 0):,} transfers; cost {found['cost']['total'] + lanes:,.0f}, "
        f"of which lanes {lanes:,.0f} (plain rule {found['baseline']['cost']['total'] + lanes:,.0f}); "
        f"gap {gap}; shortage {found['shortage']:,.0f}",
        flush=True,
    )


def net(frames):
    case = case_from(frames, Request())
    wall, cpu = time.perf_counter(), time.process_time()
    sites = build_sites(case)
    print(
        f"{len(frames['demand']):,} customers' orders netted, and {len(sites)} problems built: "
        f"{time.perf_counter() - wall:.1f} s ({time.process_time() - cpu:.1f} s CPU)",
        flush=True,
    )


def main(items=5000, branches=50, seconds=60):
    frames = hub_and_branches(items, branches)
    plan("the hub buys for all", frames, seconds)
    plan("each site buys alone", {name: rows for name, rows in frames.items() if name != "lanes"}, seconds)
    net(frames)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
