import shutil

import pytest
from argon2 import PasswordHasher

from erpplan.web import accounts
from tests.support.desk import PASSWORD, USERS, Company

CHEAP = PasswordHasher(time_cost=1, memory_cost=64, parallelism=1)


@pytest.fixture(autouse=True)
def cheaply(monkeypatch):
    monkeypatch.setenv("ERPPLAN_ISOLATION", "off")
    monkeypatch.setattr(accounts, "HASHER", CHEAP)


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """A folder to copy: planned once, with the accounts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ERPPLAN_ISOLATION", "off")
        patch.setattr(accounts, "HASHER", CHEAP)
        return Company(tmp_path_factory.mktemp("planned")).plan().add(*USERS, password=PASSWORD)


@pytest.fixture(scope="module")
def unchanged(planned):
    """One desk for the tests that change no order and no account."""
    with planned.serving() as served:
        yield served


@pytest.fixture
def copied(planned, tmp_path):
    """Makes a copy of it, with these keys in its configuration."""

    def copy(**keys):
        company = Company(shutil.copytree(planned.folder, tmp_path / "company"), **keys)
        company.tokens = dict(planned.tokens)
        return company

    return copy


@pytest.fixture
def company(copied):
    with copied().serving() as served:
        yield served
