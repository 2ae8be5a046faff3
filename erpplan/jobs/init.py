"""`erpplan init`: guesses which of a source's tables are ours, and writes a configuration and a mapping."""

import os
import re
import shlex
from importlib.resources import files
from pathlib import Path
from string import Template

from erpplan.core.errors import InputError, writing_to
from erpplan.core.location import Location, redact
from erpplan.jobs.discovery.draft import ERP_MAPPING, mapping_lines, quoted
from erpplan.jobs.discovery.inspection import WORTH_FINDING, TableMatch, inspect_source
from erpplan.plugin_api.registry import installed

CONFIG, MAPPING, PASSWORD = "erpplan.toml", "mapping.toml", "ERPPLAN_PASSWORD"
BOOK = "sqlite:///orders.db"


def write_config(source: Location, folder: Path, *, replace: bool = False) -> list[str]:
    """Returns what to tell the user. Raises if nothing was found to plan from."""
    if not replace and (taken := [str(folder / name) for name in (CONFIG, MAPPING) if (folder / name).exists()]):
        raise InputError(f"{' and '.join(taken)} would be replaced; choose another --out, or add --force")
    found, place = inspect_source(installed(), source), _place(source, folder)
    if found.erp and not found.is_usable:
        raise InputError(found.erp.advice(source))
    missing = found.missing
    needs_mapping = bool(missing) or any(guess.lacking or not guess.is_verbatim for guess in found.guesses.values())
    is_erp = _takes_drafts(source)
    # A live ERP has history, bills or lanes only from some day on, so its mapping must not list today's.
    is_whole = is_erp and not needs_mapping
    template = Template(files(__package__).joinpath("init.toml").read_text(encoding="utf-8"))
    target = _linked_target(place) if is_erp else BOOK
    switch = "" if needs_mapping or is_whole else "# "
    config = template.substitute(source=quoted(place), target=quoted(target), mapping=switch)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        mapping = ERP_MAPPING if is_whole else mapping_lines(found)
        (folder / MAPPING).write_text("\n".join(mapping) + "\n", encoding="utf-8")
        (folder / CONFIG).write_text(config, encoding="utf-8")
    said = [f"{table:<16}{_finding(guess)}" for table, guess in found.guesses.items()]
    said += [f"{table:<16}not found" for table in missing]
    said += [f"{table:<16}not found; {WORTH_FINDING[table]}" for table in found.unfound]
    if (offers := found.guesses.get("offers")) and offers.source == getattr(found.guesses.get("items"), "source", ""):
        said += [f"The prices are taken from the items' own table, {offers.source}: check that they are what you pay."]
    said += [found.erp.advice(source)] if found.erp else []
    if not found.is_usable:
        advice = f"name its tables under what is marked NEEDED in {folder / MAPPING}, which lists what it holds"
        raise InputError("\n".join([f"found nothing to plan from in {source}; {advice}", *said]))
    is_partial = missing or any(guess.lacking for guess in found.guesses.values())
    steps = [f"fill in what is marked NEEDED in {folder / MAPPING}: no plan can be made before"] * bool(is_partial)
    steps += [f"check the guesses in {folder / MAPPING}"] * needs_mapping
    for name in re.findall(r"\$\{(\w+)\}", place):
        steps += [f"set {name} in the environment, to the password or key that it stands for in {CONFIG}"]
    steps += _erp_steps(target, folder) if is_erp else [f"{_run(folder)} --dry-run"]
    return [*said, f"Wrote {folder / CONFIG} and {folder / MAPPING}. Next:", *(f"  {step}" for step in steps)]


def _run(folder: Path) -> str:
    return f"erpplan run {shlex.quote(str(folder / CONFIG))}"


def _erp_steps(target: str, folder: Path) -> list[str]:
    if re.search(r"[?&]send=all", target):
        return [f"{_run(folder)} --dry-run, since without that flag it sends its orders unasked, as the URL says"]
    book = f"sqlite:///{folder / 'orders.db'}" if target.endswith(f"book={BOOK}") else "BOOK_URL"
    return [
        f"{_run(folder)}, which proposes orders, names the most urgent and sends none",
        f"erpplan orders approve {shlex.quote(book)} ORDER_ID",
        f"{_run(folder)} again, which sends that order as a draft",
    ]


def _takes_drafts(source: Location) -> bool:
    """Whether it is a live ERP's URL, of the form that `ErpAddress` reads."""
    is_remote = source.scheme.endswith(("+http", "+https"))
    return is_remote and installed().adapter(source).hook("erpplan_open_order_book") is not None


def _linked_target(place: str) -> str:
    return place if re.search(r"[?&]book=", place) else f"{place}{'&' if '?' in place else '?'}book={BOOK}"


def _place(source: Location, folder: Path) -> str:
    """The source as the configuration must name it: from its own folder, and without a password."""
    if source.path is not None:
        return _seen_from(folder, source.path)
    shown, (scheme, slashes, rest) = str(source), source.text.partition(":///")
    path, mark, options = rest.partition("?")
    if source.scheme.startswith("sqlite") or (scheme.lower() == source.scheme and Path(path).is_file()):
        shown = f"{scheme}{slashes}{_seen_from(folder, Path(path))}{mark}{redact(options)}"
    first, *others = shown.split("***")
    return first + "".join(
        f"${{{PASSWORD}{f'_{number + 1}' * bool(number)}}}{rest}" for number, rest in enumerate(others)
    )


def _seen_from(folder: Path, path: Path) -> str:
    return str(path) if path.is_absolute() else os.path.relpath(path.resolve(), folder.resolve())


def _finding(guess: TableMatch) -> str:
    said = f"from {guess.source}" + (f" and {guess.lookup['source']}" if guess.lookup else "")
    if guess.is_empty and not guess.lacking:
        return f"{said}, which is empty"
    if guess.lacking:
        return f"{said}, but no column was recognised for {', '.join(guess.lacking)}"
    return said + ", but no column was recognised to tell open lines from closed ones" * guess.may_hold_closed_lines
