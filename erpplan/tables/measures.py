"""What a header or a cell says of its numbers: `(weeks)`, `per 100 kg`, `EUR`, `%`."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from erpplan.tables.currencies import CODES, SIGN
from erpplan.tables.names import key_of, keys_of, plain, words_of
from erpplan.tables.schema import Column, Table
from erpplan.tables.units import is_piece, is_unit

DAY_COLUMNS = ("lead_days", "make_days", "receipt_days", "shelf_life_days", "days")
TIME_COLUMNS = ("duration", "lag", "delay")
"""These count in the `time_unit` setting's unit."""
QUANTITY_COLUMNS = ("quantity", "done", "cancelled")
_STOCK_COLUMNS = ("safety_stock", "min_qty", "max_qty", "multiple")

_DAYS_IN = {
    1 / 86_400: "sec, secs, second, seconds, sekunden, secondes, segundos",
    1 / 1440: "mins, minute, minutes, minuten, minutos",
    1 / 24: "h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, hora, horas",
    1: "d, day, days, calendar days, tag, tage, tagen, kalendertage, jour, jours, jours calendaires, día, días, "
    "días naturales",
    7: "w, wk, wks, week, weeks, woche, wochen, sem, semaine, semaines, semana, semanas",
    30: "mo, month, months, monat, monate, monaten, mois, mes, meses",
    365: "y, yr, year, years, annum, pa, jahr, jahre, jahren, an, ans, año, años",
}
_DAYS = {key: days for days, words in _DAYS_IN.items() for key in keys_of(words)}
# Letters that are a time only where nothing else can be meant. `J` is a French day.
_SHORT_DAYS = {"t": 1, "j": 1, "m": 30, "min": 1 / 1440}
_WORKING = keys_of(
    "working days, work days, business days, wd, arbeitstage, arbeitstagen, werktage, werktagen, at, jours ouvrés, "
    "jours ouvrables, días hábiles, días laborables"
)
_PER = keys_of("per, je, pro, par, pour, por")
_PER_CENT = keys_of("percent, percentage, pct, prozent, pourcentage, porcentaje")
_FILLERS = keys_of("in, en, required, optional, unit, units")
_SIGN = re.compile(rf"(?<![A-Za-z])(?:{SIGN})(?![A-Za-z])")
_NET = re.compile(r"\b(?:net|netto|neto|ht|ex(?:cl)?\.? ?(?:vat|tax)|ohne mwst|sin iva)\b")
_COUNT = re.compile(r"(?<![a-z\d])[1-9]\d*(?:[.,' ]\d{3})*")
_WITH_WORD = re.compile(r"(.*\d)\s?([^\W\d][^\d]{0,20}[23]?)")


@dataclass(frozen=True)
class Measure:
    days: float = 0
    """The length of its unit of time."""
    working: bool = False
    per: float = 0
    unit: str = ""
    sign: str = ""
    per_cent: bool = False
    net: bool = False

    def __str__(self) -> str:
        said = [
            f"times {self.days:.4g} days" if self.days not in (0, 1) else "",
            f"per {self.per:g}" if self.per else "",
            *(f"in {name}" for name in (self.unit, self.sign) if name),
        ]
        return ", ".join(filter(None, said))


@lru_cache(maxsize=10_000)
def measure_of(text: str, *, timed: bool = False) -> Measure | None:
    """None unless every word is understood. With `timed`, a single letter is a unit of time."""
    found = _SIGN.search(text)
    sign = found[0] if found and not is_unit(found[0]) else ""
    rest, nets = _NET.subn(" ", plain(text.replace(sign, " ") if sign else text))
    count = _COUNT.search(rest)
    words = words_of(rest.replace(count[0], " ", 1) if count else rest)
    if "+" in rest or (count and "/" not in rest and _PER.isdisjoint(words)):
        return None
    sign = sign or next((word.upper() for word in words if word.upper() in CODES), "")
    per_cent = "%" in rest or not _PER_CENT.isdisjoint(words)
    measure = Measure(per=float(key_of(count[0])) if count else 0, sign=sign, per_cent=per_cent, net=bool(nets))
    name = " ".join(word for word in words if word not in _PER | _PER_CENT | _FILLERS and word != sign.lower())
    key = key_of(name)
    if not key:
        return measure
    if key in _WORKING:
        return replace(measure, days=1, working=True)
    if days := _DAYS.get(key) or (timed and _SHORT_DAYS.get(key)):
        return replace(measure, days=days)
    return replace(measure, unit=name) if is_unit(name) else None


def is_timed(column: Column) -> bool:
    return column.name in (*DAY_COLUMNS, *TIME_COLUMNS, "lead_working_days")


def is_measured(column: Column) -> bool:
    """Whether its numbers would be wrong in another unit."""
    return bool(column.money) or column.share or is_timed(column) or column.name in QUANTITY_COLUMNS + _STOCK_COLUMNS


def fits(measure: Measure, table: Table, column: Column) -> bool:
    """Whether numbers of that measure can be converted to the column's."""
    rest = measure
    if column.money:
        rest = replace(rest, sign="", net=False)
    if column.name == "unit_price":
        rest = replace(rest, per=0, unit="")
    if column.name == "lead_working_days":
        return measure in (Measure(), Measure(days=1), Measure(days=1, working=True))
    if is_timed(column) or column.name == "holding_cost":
        rest = replace(rest, days=0)
    if column.share:
        rest = replace(rest, per_cent=False)
    has_unit = column.name in QUANTITY_COLUMNS and "unit" in table.column_names
    if has_unit or column.name in ("volume", "capacity") or (column.is_number and is_piece(rest.unit)):
        rest = replace(rest, unit="")
    return rest == Measure()


def split_word(cell: object, column: Column) -> tuple[str, str] | None:
    """`12` and `pcs` for a quantity `12 pcs`; `2` and `W` for a lead time `2W`."""
    if not (isinstance(cell, str) and len(cell) < 60 and (parts := _WITH_WORD.fullmatch(cell.strip("<>")))):
        return None
    if column.name in DAY_COLUMNS:
        measure = measure_of(parts[2], timed=True)
        return (parts[1], parts[2]) if measure and measure.days and measure == Measure(measure.days) else None
    return (parts[1], parts[2]) if is_unit(parts[2]) else None
