"""Sign-in, sessions, tokens, and what is refused before any route."""

from datetime import timedelta

import pytest

from erpplan import InputError
from erpplan.web import accounts, throttle
from erpplan.web.desk import Desk
from erpplan.web.guards import LARGEST_BODY
from erpplan.web.server import listening
from tests.support.desk import PASSWORD, USERS, Company, form_token
from tests.support.nightly import with_status


def sign_in(client, name="bea", password=PASSWORD, **fields):
    return client.post("/sign-in", data={"name": name, "password": password, **fields})


def without_accounts(company):
    for user in USERS:
        Desk(company.config).accounts.remove(user.name)
    return company


def test_a_session_ends_on_signing_out_and_with_time(unchanged, monkeypatch):
    with unchanged.client() as client:
        cookie = sign_in(client).headers["set-cookie"]
        assert "HttpOnly" in cookie and "SameSite=lax" in cookie and "Secure" not in cookie
        kept = cookie.partition(";")[0]
        client.post("/sign-out", data={"form_token": form_token(client.get("/"))})
        assert client.get("/", headers={"cookie": kept}).status_code == 401
        sign_in(client)
        assert client.get("/").status_code == 200
        later = accounts.utc_now() + timedelta(hours=12, seconds=1)
        monkeypatch.setattr(accounts, "utc_now", lambda: later)
        assert client.get("/").status_code == 401
    with unchanged.client(**{"x-forwarded-proto": "https"}) as client:
        assert "Secure" in sign_in(client).headers["set-cookie"]


def test_signing_in_leads_to_no_other_site(unchanged):
    with unchanged.client() as client:
        for back in ("//other.invalid", "/\\other.invalid", "https://other.invalid", "/\t/other.invalid"):
            assert sign_in(client, back=back).headers["location"] == "/"
        assert sign_in(client, back="/orders?q=a").headers["location"] == "/orders?q=a"


def test_failed_sign_ins_are_slowed(company, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(throttle, "monotonic", lambda: clock[0])
    with company.client() as client:
        assert [sign_in(client, password="wrong").status_code for _ in range(6)] == [401] * 5 + [429]
        assert sign_in(client).headers["retry-after"] == "2"
        assert sign_in(client, "bob").status_code == 303
        client.cookies.clear()
        clock[0] = 2
        assert sign_in(client, password="wrong").status_code == 401
        assert sign_in(client).headers["retry-after"] == "4"
        clock[0] = 6
        assert sign_in(client).status_code == 303


def test_one_address_cannot_try_many_names():
    tries = throttle.Throttle()
    assert [bool(tries.attempt(f"name {number}", "here")) for number in range(31)] == [False] * 30 + [True]
    assert not tries.attempt("name 0", "there")


def test_an_offices_typos_do_not_add_up_and_clear_no_guesses():
    tries = throttle.Throttle()
    for number in range(40):
        assert [tries.attempt(f"name {number}", "office") for _ in range(3)] == [0] * 3
        tries.succeeded(f"name {number}", "office")
    for number in range(30):
        assert not tries.attempt("own", "office")
        tries.succeeded("own", "office")
        assert not tries.attempt(f"guess {number}", "office")
    assert tries.attempt("one more", "office")


def test_forged_requests_decide_nothing(company):
    order = company.order("S")
    address = f"/orders/{order}/approve"
    with company.client() as client, company.client() as other:
        sign_in(client), sign_in(other, "bob")
        good = {"form_token": form_token(client.get("/"))}
        for fields in ({}, {"form_token": "é"}, {"form_token": form_token(other.get("/"))}):
            assert client.post(address, data=fields).status_code == 403
        for headers in ({"origin": "http://other.invalid"}, {"origin": "null"}, {"sec-fetch-site": "same-site"}):
            assert client.post(address, data=good, headers=headers).status_code == 403
        assert client.post(f"/api/v1{address}").status_code == 401
        assert not with_status(company.target, "approved")
        assert client.post(address, data=good, headers={"origin": company.url}).status_code == 303
    assert with_status(company.target, "approved") == [order]


def test_only_named_hosts_are_answered(copied):
    with copied(web={"hosts": ["desk.example"]}).serving() as company:
        for host, status in (("other.invalid", 400), ("localhost.other.invalid", 400), ("Desk.example:443", 200)):
            with company.client("bea", host=host) as client:
                assert [client.get(page).status_code for page in ("/", "/sign-in", "/api/v1/me")] == [status] * 3


@pytest.mark.parametrize(
    ("web", "status"),
    [
        ({}, 401),
        ({"user_header": "X-User", "proxies": ["127.0.0.2"]}, 401),
        ({"user_header": "X-User", "proxies": ["127.0.0.1"]}, 200),
    ],
)
def test_a_proxys_header_counts_only_from_that_proxy(copied, web, status):
    with copied(web=web).serving() as company, company.client(**{"x-forwarded-for": "127.0.0.2"}) as client:
        assert client.get("/", headers={"x-user": "bea"}).status_code == status
        if status == 200:
            assert client.get("/", headers={"x-user": "stranger"}).status_code == 403
            assert client.post("/approvals", headers={"x-user": "bea"}).status_code == 403


def test_bodies_and_pages_have_limits(unchanged):
    with unchanged.client("bea") as client:
        large = b" " * (LARGEST_BODY + 1)
        assert client.post("/api/v1/approvals", content=large).status_code == 413
        assert client.post("/api/v1/approvals", content=iter([large])).status_code == 413
        assert [client.get(f"{page}?limit=201").status_code for page in ("/orders", "/api/v1/orders")] == [422] * 2
    unchanged.ask("bea", "approvals", {"order_ids": ["x"] * 1001}, 422)


def test_no_secret_is_stored_and_a_token_can_be_revoked(company):
    stored = company.folder / ".erpplan" / "desk.db"
    assert not any(secret.encode() in stored.read_bytes() for secret in (PASSWORD, *company.tokens.values()))
    assert b"$argon2id$" in stored.read_bytes() and not stored.stat().st_mode & 0o077
    (token,) = company.ask("ada", "users/bea/tokens")
    company.ask("ada", f"users/bea/revoke?token_id={token['token_id']}", {}, 204)
    company.ask("bea", "me", status=401)
    company.desk.accounts.remove("bob")
    company.ask("bob", "me", status=401)


def test_without_accounts_only_this_computer_is_served(copied):
    company = without_accounts(copied())
    with pytest.raises(InputError, match="users add"), listening(Desk(company.config), "0.0.0.0", 0):
        pass
    with company.serving(), company.client() as client:
        assert client.get("/").status_code == 200
        assert client.get("/", headers={"x-forwarded-for": "127.0.0.2"}).status_code == 401
        assert client.post("/api/v1/plan", headers={"origin": "http://other.invalid"}).status_code == 403
        company.add(USERS[0])
        assert client.get("/").status_code == 401


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"web": {"user_header": "X-User"}}, "web.user_header: needs `proxies`"),
        ({"web": {"host": ["a"]}}, "web.host: unknown key; did you mean hosts"),
        ({"web": {"hosts": ["desk.example"]}}, "without an account"),
        ({"jobs": {"a": {}, "b": {"target": "sqlite:///other.db"}}}, "web.jobs"),
        ({"target": "plan.xlsx"}, "keeps no order book"),
    ],
)
def test_a_desk_that_cannot_work_does_not_start(tmp_path, keys, message):
    with pytest.raises(InputError, match=message), Company(tmp_path, **keys).serving():
        pass
