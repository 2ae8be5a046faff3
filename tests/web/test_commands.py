"""`erpplan users` and `erpplan serve`."""

import pytest
from typer.testing import CliRunner

from erpplan import InputError
from erpplan.cli.app import build_app
from erpplan.cli.commands import web
from tests.support.desk import PASSWORD


def command(*arguments, text=None):
    return CliRunner().invoke(build_app(), list(map(str, arguments)), input=text, catch_exceptions=False).stdout


def test_an_account_from_start_to_end(company):
    config = company.config
    command("users", "add", config, "Zoë", "--role=buyer", "--password-stdin", "--limit=50", "--site=W", text=PASSWORD)
    company.tokens["zoe"] = command("users", "token", config, "Zoë").splitlines()[0]
    assert company.ask("zoe", "me") == {"name": "Zoë", "role": "buyer", "limit": 50, "sites": ["W"]}
    with company.client() as client:
        assert client.post("/sign-in", data={"name": "Zoë", "password": PASSWORD}).status_code == 303
        command(
            "users", "change", config, "Zoë", "--role=viewer", "--all-sites", "--password-stdin", text="another one"
        )
        assert client.get("/").status_code == 401
    assert "Zoë: viewer, approves up to 50.00\n  token " in command("users", "list", config)
    command("users", "revoke", config, "Zoë")
    company.ask("zoe", "me", status=401)
    command("users", "remove", config, "Zoë")
    assert "Zoë" not in command("users", "list", config)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["BEA", "--no-password"], "already"),
        (["erpplan", "--no-password"], "stands for the runs"),
        (["a\nb", "--no-password"], "printable"),
        (["new", "--no-password", "--limit=nan"], "approval limit"),
        (["new", "--password-stdin"], "from 8 to"),
        (["new"], "--password-stdin"),
    ],
)
def test_a_bad_account_is_refused(planned, arguments, message):
    with pytest.raises(InputError, match=message):
        command("users", "add", planned.config, "--role=buyer", *arguments, text="short\n")


@pytest.mark.parametrize("arguments", [["serve", "plant.toml"], ["users", "list", "plant.toml"], ["demo", "--serve"]])
def test_a_missing_extra_gives_the_install_command(monkeypatch, arguments):
    monkeypatch.setattr(web, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install 'erpplan\[web\]'"):
        command(*arguments)
