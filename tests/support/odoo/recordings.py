"""A company behind a gateway: founded on a real Odoo, or played from a recording."""

import json
import os
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from tests.support.odoo.company import SERVER, Company, with_user
from tests.support.odoo.gateway import Player, Recorder, serving

RECORDINGS = Path(__file__).parents[2] / "odoo/recordings"
KEY = "made-up-key"


@contextmanager
def played(name):
    facts, *exchanges = map(json.loads, (RECORDINGS / f"{name}.jsonl").read_text(encoding="utf-8").splitlines())
    with serving(Player(exchanges), date.fromisoformat(facts["today"])) as gateway:
        yield _behind(gateway, "odoo+http://admin:admin@odoo/test", facts, KEY)


@contextmanager
def live(found, name=None):
    """Founding is not recorded. `name` is the recording to renew, if the environment asks for that."""
    url = os.environ[SERVER]
    erp, recorder = found(url), Recorder(url)
    with serving(recorder, erp.day(0)) as gateway:
        yield _behind(gateway, url, erp.facts, erp.key)
    if name and os.environ.get("ERPPLAN_RECORD_ODOO") == "yes":
        lines = (
            json.dumps(each, ensure_ascii=False, separators=(",", ":")) for each in (erp.facts, *recorder.exchanges)
        )
        text = "\n".join(lines) + "\n"
        assert erp.key not in text
        (RECORDINGS / f"{name}.jsonl").write_text(text, encoding="utf-8")


def _behind(gateway, admin_url, facts, key):
    erp = Company(gateway.url(admin_url), facts)
    erp.gateway, erp.key, erp.url = gateway, key, with_user(erp.admin_url, facts["login"], key)
    return erp
