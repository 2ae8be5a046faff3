"""Hands the case to the program in a temporary folder, and takes back what it leaves there."""

import json
import re
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from erpplan import InputError, SolveContext, SolverError
from erpplan.tables import instance_text

TICK = 0.02  # seconds between two looks at the clock
SECONDS_TO_FINISH = 0.5  # after the deadline, and again after SIGTERM: time to write the plan
SHOWN_CHARACTERS = 400  # of a failed program's last output


def run_program(command: Sequence[str], problem_name: str, context: SolveContext) -> None:
    """Report the program's plan and bound. Raises `SolverError` if it fails."""
    with TemporaryDirectory(prefix="erpplan-", ignore_cleanup_errors=True) as name:
        instance, committed, out, log = (Path(name, part) for part in ("case.json", "committed.csv", "out", "log"))
        instance.write_text(instance_text(context.tables, pinned=True), encoding="utf-8")
        context.committed.to_csv(committed, index=False)
        out.mkdir()
        values = {"instance": instance, "out": out, "committed": committed, "problem": problem_name}
        values |= {"seconds": f"{context.time_left:.3f}", "seed": context.seed, "workers": context.workers}
        context.progress("external program")
        failure = _run(_filled(command, values), log, context)
        # Half of order_lines.csv is often a feasible plan too, so a program that was cut short must vouch for it.
        if failure is None or (out / "plan.json").is_file():
            evaluation = context.report(context.read_plan(out))
            if (bound := _claimed_bound(out / "plan.json", context.tables.has_rows("shifts"))) is not None:
                context.report_bound(bound, like=evaluation)
        if failure:
            said = log.read_text(errors="replace").strip()[-SHOWN_CHARACTERS:]
            raise SolverError(f"{command[0]} {failure}" + (f", after printing: {said}" if said else ""))


def _filled(command: Sequence[str], values: Mapping[str, object]) -> list[str]:
    """Other braces are left alone. A command that names neither file gets both as its last arguments."""
    if not any("{instance}" in word or "{out}" in word for word in command):
        command = [*command, "{instance}", "{out}"]
    return [re.sub(r"\{(\w+)\}", lambda found: str(values.get(found[1], found[0])), word) for word in command]


def _run(arguments: list[str], log: Path, context: SolveContext) -> str | None:
    """Returns how the program failed, if it did."""
    with log.open("wb") as output:
        try:
            program = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        except (OSError, ValueError) as error:
            raise InputError(f"option command of external: cannot run {arguments[0]!r}: {error}") from None
    while not _ends_within(program, TICK) and context.time_left > 0:
        pass
    if _ends_within(program, SECONDS_TO_FINISH):
        return f"ended with status {program.returncode}" if program.returncode else None
    program.terminate()
    if _ends_within(program, SECONDS_TO_FINISH) and program.returncode == 0:
        return None
    program.kill()
    program.wait()
    return "was stopped at the deadline"


def _ends_within(program: "subprocess.Popen[bytes]", seconds: float) -> bool:
    with suppress(subprocess.TimeoutExpired):
        program.wait(seconds)
    return program.returncode is not None


def _claimed_bound(path: Path, has_shifts: bool) -> float | None:
    """`read_plan` has made sure that the file, if there, is a JSON object.

    A program that knows no shifts may keep them by chance, but counts lateness otherwise. So it must name the term.
    """
    claims = json.loads(path.read_bytes()) if path.is_file() else {}
    knows_shifts = isinstance(terms := claims.get("terms"), list) and "shifts" in terms
    bound = claims.get("bound") if knows_shifts or not has_shifts else None
    if bound is not None and (isinstance(bound, bool) or not isinstance(bound, int | float)):
        raise SolverError(f"the bound in plan.json must be a number, not {bound!r}")
    return bound
