"""Reading Odoo's records in pages, as one user in one company."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, time, tzinfo
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from erpplan import InputError, Location
from erpplan_odoo.protocol import Connection

Record = dict[str, Any]

PAGE = 2000
_APPS = {"Inventory (stock)": "property_stock_customer", "Purchase (purchase)": "property_purchase_currency_id"}
"""Each with a field that it adds to contacts. Only administrators may list the modules."""


class Session:
    def __init__(self, location: Location) -> None:
        self.location = location
        self._connection = connection = Connection(location)
        self.address = connection.address
        self._context: Record = {}
        self._absent: dict[tuple[str, str], list[str]] = {}
        preferences = self.call("res.users", "context_get")
        self.user: int = preferences["uid"]
        self._zone = _zone(preferences.get("tz"))
        self.today = connection.now.astimezone(self._zone).date()
        if lacking := [app for app, field in _APPS.items() if not self.has("res.partner", field)]:
            raise InputError(f"{location} lacks a module: install {' and '.join(lacking)} under Apps")
        self.company = self._company()
        # Imports read times in the context's zone, and all else is in UTC.
        self._context = {"allowed_company_ids": [self.company], "lang": preferences.get("lang"), "tz": "UTC"}

    def call(
        self, model: str, method: str, ids: Sequence[int] | None = None, context: Record | None = None, **named: object
    ) -> Any:
        return self._connection.call(model, method, ids, context=self._context | (context or {}), **named)

    def has(self, model: str, field: str) -> bool:
        return not self._lacking(model, field)

    def _lacking(self, model: str, fields: str) -> list[str]:
        """Versions and modules differ in their fields."""
        if fields and (model, fields) not in self._absent:
            known = self.call(model, "fields_get", allfields=fields.split(), attributes=["type"])
            self._absent[model, fields] = [name for name in fields.split() if name not in known]
        return self._absent.get((model, fields), [])

    def find(
        self, model: str, domain: Sequence[object], fields: str, optional: str = "", **context: object
    ) -> list[Record]:
        return [record for page in self.pages(model, domain, fields, optional, **context) for record in page]

    def pages(
        self, model: str, domain: Sequence[object], fields: str, optional: str = "", **context: object
    ) -> Iterator[list[Record]]:
        """Every match, archived or not, oldest first. An `optional` field that this Odoo lacks reads as False.

        Pages follow ids, not offsets, which shift when a record leaves the domain.
        """
        absent = dict.fromkeys(self._lacking(model, optional), False)
        names, last = [name for name in f"{fields} {optional}".split() if name not in absent], 0
        while True:
            # Without `load`, a link is a bare id, and Odoo need not work out its name.
            query = {
                "domain": [["id", ">", last], *domain],
                "fields": names,
                "limit": PAGE,
                "order": "id",
                "load": None,
            }
            page = self.call(model, "search_read", None, {"active_test": False, **context}, **query)
            yield [record | absent for record in page] if absent else page
            if len(page) < PAGE:
                return
            last = page[-1]["id"]

    def by_id(self, model: str, ids: Iterable[int], fields: str, optional: str = "") -> dict[int, Record]:
        """Those that exist, and that the user may see."""
        found = (self.find(model, [["id", "in", some]], fields, optional) for some in batches(ids))
        return {record["id"]: record for records in found for record in records}

    def ours(self, *, or_shared: bool = False) -> list[object]:
        """A domain's term for the company's records."""
        return ["company_id", "in", [self.company, False] if or_shared else [self.company]]

    def day_of(self, moment: str) -> date:
        """In the user's zone."""
        return _day_of(moment[:16], self._zone)

    def moment_on(self, day: date) -> str:
        """Falls on `day` both for the user and in UTC, by which Odoo picks the vendor's price."""
        noon = datetime.combine(day, time(12))
        offset = self._zone.utcoffset(noon)
        return f"{noon - offset / 2 if offset else noon:%Y-%m-%d %H:%M:%S}"

    def _company(self) -> int:
        """Never the user's current one, which a click in Odoo can change between two nights."""
        (user,) = self.call("res.users", "read", [self.user], fields=["company_ids"])
        allowed = user["company_ids"]
        companies = self.find("res.company", [["id", "in", allowed]], "name", allowed_company_ids=allowed)
        wanted = self.address.options.get("company")
        fitting = [each["id"] for each in companies if wanted in (None, each["name"], str(each["id"]))]
        if len(fitting) != 1:
            names = ", ".join(f"{each['id']} ({each['name']})" for each in companies)
            fault = f"has no company {wanted!r}" if wanted else "has several companies"
            raise InputError(f"the user of {self.location} {fault}; give company=ID in the URL's query: {names}")
        return fitting[0]


def batches(ids: Iterable[int], size: int = PAGE // 2) -> Iterator[list[int]]:
    """Of the distinct ids, without the False that stands for no link."""
    distinct = sorted(set(filter(None, ids)))
    return (distinct[start : start + size] for start in range(0, len(distinct), size))


def _zone(name: str | None) -> tzinfo:
    try:
        return ZoneInfo(name) if name else UTC
    except ZoneInfoNotFoundError:
        raise InputError(f"this machine does not know the Odoo user's time zone {name!r}; install tzdata") from None


@lru_cache(maxsize=4096)
def _day_of(minute: str, zone: tzinfo) -> date:
    return datetime.fromisoformat(minute).replace(tzinfo=UTC).astimezone(zone).date()
