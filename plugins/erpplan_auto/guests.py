"""Gives solvers from other packages their turn."""

from erpplan import SolveContext

BUILT_IN = frozenset({"acs-psp", "cg-rmp", "external", "ga", "lagrange", "mip", "mrp", "pet", "tabu-integrated"})
SHARE_OF_TIME = 0.2


def run_guests(context: SolveContext) -> None:
    """They go first, so that the built-in solvers start from whatever they find."""
    guests = [name for name in context.solvers() if name not in BUILT_IN]
    seconds = SHARE_OF_TIME * context.time_left / max(1, len(guests))
    for name in guests:
        if not context.should_stop():
            context.run(name, seconds=seconds)
