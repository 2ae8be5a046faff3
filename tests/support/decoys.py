"""Tables such as an ERP holds beside those that a plan needs."""

import random

_AREAS = "hr crm gl ap ar asset project web quality fleet tax bank service product vendor item sales purchase stock"
_KINDS = "note type group log audit attachment status rule review contact category photo comment approval setting"
_COLUMNS = (
    "name text, description text, code text, amount numeric, created_date date, status text, user_id integer, "
    "quantity numeric, rate numeric, valid_from date, active boolean, reference text"
)


def decoys(count, *references, seed=0):
    """Statements that create them. `references` are columns, one of which a table may have."""
    rng = random.Random(seed)
    names = [f"{area}_{kind}{end}" for area in _AREAS.split() for kind in _KINDS.split() for end in ("", "_line")]
    for name in rng.sample(names, count):
        columns = ["id integer primary key", *rng.sample(_COLUMNS.split(", "), rng.randint(2, 7))]
        columns += [rng.choice(references)] if references and rng.random() < 0.2 else []
        yield f"create table {name} ({', '.join(columns)})"
