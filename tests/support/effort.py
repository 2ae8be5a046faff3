"""How many random cases the costly tests draw. `ERPPLAN_LONG_TESTS=yes` asks for the long run."""

import os

LONG = os.environ.get("ERPPLAN_LONG_TESTS") == "yes"


def count(quick, *, long):
    return long if LONG else quick
