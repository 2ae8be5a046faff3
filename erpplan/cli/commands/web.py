"""The commands of the buyer's desk: `serve` and `users`."""

import sys
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from erpplan.core.errors import InputError

if TYPE_CHECKING:
    from erpplan.web.accounts import Accounts

PORT = 8000
Port = Annotated[int, typer.Option(metavar="N", min=0, max=65_535, help="The desk's port; 0 takes a free one.")]
ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG.toml", help="The nightly job's.", show_default=False)]
Name = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
FromStdin = Annotated[bool, typer.Option("--password-stdin", help="Read the password from standard input.")]
Limit = Annotated[
    float | None,
    typer.Option("--limit", "--approval-limit", metavar="AMOUNT", help="For one order, in the company's currency."),
]
Sites = Annotated[list[str] | None, typer.Option(metavar="ID", help="Sees and decides only here. May be repeated.")]


class Role(StrEnum):
    VIEWER = "viewer"
    BUYER = "buyer"
    ADMIN = "admin"


def require_extra() -> None:
    if missing := [name for name in ("fastapi", "uvicorn", "argon2") if find_spec(name) is None]:
        raise InputError(f"the buyer's desk needs {', '.join(missing)}: pip install 'erpplan[web]'")


def serve(
    config: ConfigFile,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Any but loopback needs an account.")] = "127.0.0.1",
    port: Port = PORT,
) -> None:
    """Serve the buyer's desk and its API, on the nightly job's order book."""
    require_extra()
    from erpplan.web.server import serve_desk

    serve_desk(config, host, port)


def register(app: typer.Typer) -> None:
    users = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Keep the accounts of the buyer's desk.")
    users.command("list")(list_users)
    for command in (add, change, remove, token, revoke):
        users.command()(command)
    app.add_typer(users, name="users")


def add(
    config: ConfigFile,
    name: Name,
    role: Annotated[Role, typer.Option(show_default=False)],
    password_stdin: FromStdin = False,
    no_password: Annotated[bool, typer.Option("--no-password", help="For tokens or single sign-on only.")] = False,
    limit: Limit = None,
    site: Sites = None,
) -> None:
    """Add an account."""
    if password_stdin and no_password:
        raise InputError("give either --password-stdin or --no-password")
    accounts = _accounts(config)
    from erpplan.web.accounts import User

    user = User(name, role.value, limit, tuple(site or ()))
    accounts.add(user, None if no_password else _password(password_stdin))
    print(f"Added {user}")


def change(
    config: ConfigFile,
    name: Name,
    role: Annotated[Role | None, typer.Option(show_default=False)] = None,
    password_stdin: FromStdin = False,
    limit: Limit = None,
    no_limit: Annotated[bool, typer.Option("--no-limit", help="End the approval limit.")] = False,
    site: Sites = None,
    all_sites: Annotated[bool, typer.Option("--all-sites", help="End the restriction to sites.")] = False,
) -> None:
    """Change an account. A new password ends its sessions."""
    if (no_limit and limit is not None) or (all_sites and site):
        raise InputError("--no-limit does not go with --limit, nor --all-sites with --site")
    accounts = _accounts(config)
    from erpplan.web.accounts import User

    old = accounts.require(name)
    limit = old.limit if limit is None and not no_limit else limit
    user = User(name, role.value if role else old.role, limit, () if all_sites else tuple(site or old.sites))
    accounts.change(user, _password(True) if password_stdin else None)
    print(f"Now {user}")


def remove(config: ConfigFile, name: Name) -> None:
    """Remove an account, with its tokens and sessions. Its decisions stay on record."""
    _accounts(config).remove(name)
    print(f"Removed {name}")


def list_users(config: ConfigFile) -> None:
    """Show the accounts and the ids of their tokens."""
    accounts, lines = _accounts(config), []
    for user in accounts.users():
        lines += [str(user), *(f"  {each}" for each in accounts.tokens(user.name))]
    print("\n".join(lines) or "No accounts")


def token(
    config: ConfigFile,
    name: Name,
    days: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=36_500, help="Until it expires.  [default: never]")
    ] = None,
) -> None:
    """Print a new bearer token for the API. It cannot be shown again."""
    secret, issued = _accounts(config).new_token(name, days)
    print(secret, flush=True)
    print(f"This is {issued}; `erpplan users revoke` ends it", file=sys.stderr)


def revoke(
    config: ConfigFile,
    name: Name,
    token_id: Annotated[str | None, typer.Argument(metavar="[TOKEN_ID]", show_default=False)] = None,
) -> None:
    """End one token of an account, or else all its tokens and sessions."""
    print(f"Revoked {_accounts(config).revoke(name, token_id):,}")


def _accounts(config: Path) -> "Accounts":
    require_extra()
    from erpplan.jobs.nightly.config import load_web_config
    from erpplan.web.accounts import Accounts
    from erpplan.web.store import Store

    return Accounts(Store(load_web_config(config)[1]))


def _password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    if not sys.stdin.isatty():
        raise InputError("give --password-stdin, or --no-password for an account that needs none")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
