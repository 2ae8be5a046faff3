"""Finds the installed plugins. A broken one is set aside with its reason, and the rest keep working."""

import logging
import os
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from copy import copy
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, TypeVar

import pluggy

from erpplan.core.errors import Fault, InputError
from erpplan.core.location import Location, redact
from erpplan.core.processes.trial_import import TrialImport
from erpplan.plugin_api.forecaster import Forecaster, check_forecaster
from erpplan.plugin_api.hookspecs import API_VERSION, forecasters, snapshots, solvers, sources, targets
from erpplan.plugin_api.solver import Solver, check_declaration

OWN_PACKAGE = "erpplan"
ALLOWED_VARIABLE = "ERPPLAN_PLUGINS"
NOT_ALLOWED = "not among the plugins allowed to load"

Named = TypeVar("Named", Solver, Forecaster)


@dataclass(frozen=True)
class Plugin:
    name: str
    package: str
    version: str
    solvers: tuple[str, ...] = ()
    forecasters: tuple[str, ...] = ()
    hooks: tuple[str, ...] = ()
    error: str | None = None
    """Why it is not loaded."""

    @property
    def built_in(self) -> bool:
        return self.package == OWN_PACKAGE

    @property
    def broken(self) -> bool:
        return self.error not in (None, NOT_ALLOWED)


@dataclass(frozen=True)
class Adapter:
    """One plugin's hooks, so that no other plugin is handed its location or snapshot."""

    name: str
    _manager: pluggy.PluginManager

    def hook(self, name: str) -> Callable[..., Any] | None:
        """The hook, called with keywords; None if this adapter does not implement it."""
        caller = getattr(self._manager.hook, name)
        return caller if caller.get_hookimpls() else None

    def snapshot(self, location: Location) -> AbstractContextManager[object]:
        """What the read hooks are handed: the location itself, unless the adapter opens a snapshot."""
        opener = self.hook("erpplan_open_snapshot")
        return opener(location=location) if opener else nullcontext(location)

    @property
    def turn(self) -> int:
        """Who is asked first about a location, by pluggy's `tryfirst` and `trylast`."""
        return sum(each.trylast - each.tryfirst for each in self._manager.hook.erpplan_claims.get_hookimpls())

    def claims(self, location: Location) -> bool:
        try:
            return any(self._manager.hook.erpplan_claims(location=location))
        except Exception as error:
            logging.getLogger("erpplan").warning("the plugin %s is passed over: %s", self.name, _reason(error))
            return False


class Registry:
    """Built-in plugins load first, so a name that is taken twice stays with them."""

    def __init__(self, allowed: Collection[str] | None = None) -> None:
        """`allowed` holds names of plugins, or of packages for all their plugins."""
        self.solvers: dict[str, Solver] = {}
        self.forecasters: dict[str, Forecaster] = {}
        self.plugins: list[Plugin] = []
        self._adapters: list[Adapter] = []
        self._own: list[Solver | Forecaster] = []
        found = [(_describe(entry, allowed), entry) for entry in entry_points(group="erpplan")]
        found.sort(key=lambda pair: (not pair[0].built_in, pair[0].name, pair[0].package))
        trials = {plugin: TrialImport(entry.module) for plugin, entry in found if not (plugin.built_in or plugin.error)}
        for plugin, entry in found:
            error = trials.pop(plugin).harm() if plugin in trials else plugin.error
            self.plugins.append(replace(plugin, error=error) if error else self._load(plugin, entry))

    def solver(self, name: str) -> Solver:
        if name not in self.solvers:
            known = ", ".join(sorted(self.solvers))
            raise InputError(f"unknown solver {name!r}; the installed ones are {known}{self._set_aside(name)}")
        return self.solvers[name]

    def forecaster(self, name: str) -> Forecaster:
        if name not in self.forecasters:
            known = ", ".join(sorted(self.forecasters)) or "none"
            reason = f"no such forecaster; the installed ones are {known}{self._set_aside(name)}"
            raise InputError([Fault(reason, "settings", column="forecaster", value=name)])
        return self.forecasters[name]

    def adapter(self, location: Location) -> Adapter:
        for adapter in sorted(self._adapters, key=lambda adapter: adapter.turn):
            if adapter.claims(location):
                return adapter
        note = self._set_aside(location.scheme)
        raise InputError(f"no adapter handles {location}; `erpplan plugins` lists the installed ones{note}")

    def is_built_in(self, part: Solver | Forecaster) -> bool:
        return any(part is own for own in self._own)

    def with_solver(self, solver: Solver) -> "Registry":
        """A copy that also holds a solver which is not installed, in place of any of that name."""
        try:
            check_declaration(solver)
        except TypeError as error:
            raise InputError(str(error)) from None
        registry = copy(self)
        registry.solvers = {**self.solvers, solver.name: solver}
        return registry

    def with_forecaster(self, forecaster: Forecaster) -> "Registry":
        """As `with_solver`."""
        try:
            check_forecaster(forecaster)
        except TypeError as error:
            raise InputError(str(error)) from None
        registry = copy(self)
        registry.forecasters = {**self.forecasters, forecaster.name: forecaster}
        return registry

    def without_solver(self, name: str) -> "Registry":
        registry = copy(self)
        registry.solvers = {known: solver for known, solver in self.solvers.items() if known != name}
        return registry

    @classmethod
    def of_solvers(cls, given: Mapping[str, Solver], built_in: Collection[str]) -> "Registry":
        """What a solver's process knows: no adapter is ever imported there."""
        registry = cls.__new__(cls)
        registry.plugins, registry._adapters, registry.solvers, registry.forecasters = [], [], dict(given), {}
        registry._own = [solver for name, solver in given.items() if name in built_in]
        return registry

    def _load(self, plugin: Plugin, entry: EntryPoint) -> Plugin:
        if holder := next((known for known in self.plugins if known.name == plugin.name and not known.error), None):
            return replace(plugin, error=f"the plugin name {plugin.name!r} is already in use by {holder.package}")
        try:
            with redirect_stdout(sys.stderr):
                module = entry.load()
                adapter = register(plugin.name, module)
                found = self._offered(adapter, "solver", check_declaration, self.solvers)
                forecasting = self._offered(adapter, "forecaster", check_forecaster, self.forecasters)
        except (Exception, SystemExit) as error:
            logging.getLogger("erpplan").debug("the plugin %s failed to load", plugin.name, exc_info=True)
            return replace(plugin, error=_reason(error))
        self._adapters.append(adapter)
        self.solvers |= found
        self.forecasters |= forecasting
        if plugin.built_in:
            self._own += [*found.values(), *forecasting.values()]
        hooks = sorted(caller.name for caller in adapter._manager.get_hookcallers(module) or ())
        return replace(plugin, solvers=tuple(found), forecasters=tuple(forecasting), hooks=tuple(hooks))

    def _offered(
        self, adapter: Adapter, kind: str, check: Callable[[object], None], taken: Mapping[str, Named]
    ) -> dict[str, Named]:
        """A plugin's solvers or forecasters. The two kinds may share a name."""
        found: dict[str, Named] = {}
        for group in getattr(adapter._manager.hook, f"erpplan_register_{kind}s")():
            for each in group:
                check(each)
                if each.name in taken or each.name in found:
                    holders = (known.name for known in self.plugins if each.name in getattr(known, f"{kind}s"))
                    holder = next(holders, adapter.name)
                    raise ValueError(f"the {kind} name {each.name!r} is already in use by the plugin {holder}")
                found[each.name] = each
        return found

    def _set_aside(self, wanted: str) -> str:
        """Names the plugins that may hold what the user is looking for."""
        absent = [plugin for plugin in self.plugins if plugin.error]
        likely = [plugin for plugin in absent if plugin.name == wanted] or absent
        return "".join(f"\nthe plugin {plugin.name} is not loaded: {plugin.error}" for plugin in likely)


def register(name: str, module: object) -> Adapter:
    """Raises if the module is written for another API, or has a hook or argument that does not exist."""
    declared = getattr(module, "ERPPLAN_API", None)
    if declared != API_VERSION:
        found = "no ERPPLAN_API" if declared is None else f"ERPPLAN_API = {declared!r}"
        raise ValueError(f"it declares {found}, but this erpplan has API version {API_VERSION}")
    manager = pluggy.PluginManager("erpplan")
    for specifications in (solvers, forecasters, sources, targets, snapshots):
        manager.add_hookspecs(specifications)
    manager.register(module, name)
    manager.check_pending()
    return Adapter(name, manager)


def installed() -> Registry:
    """The plugins that are allowed to load; by default, all."""
    listed = os.environ.get(ALLOWED_VARIABLE)
    return _registry(frozenset(listed.replace(",", " ").split()) if listed else None)


@contextmanager
def allowing(names: Collection[str] | None) -> Iterator[Registry]:
    """Inside, only these plugins are imported, here and in every solver's process. None changes nothing."""
    before = os.environ.get(ALLOWED_VARIABLE, "")
    os.environ[ALLOWED_VARIABLE] = before if names is None else ",".join(names) + ","
    try:
        yield installed()
    finally:
        os.environ[ALLOWED_VARIABLE] = before


@cache
def _registry(allowed: frozenset[str] | None) -> Registry:
    return Registry(allowed)


def _describe(entry: EntryPoint, allowed: Collection[str] | None) -> Plugin:
    package, version = _identity(entry.dist) if entry.dist else ("", "")
    permitted = allowed is None or entry.name in allowed or package in allowed
    return Plugin(entry.name, package, version, error=None if permitted else NOT_ALLOWED)


@cache
def _identity(distribution: Any) -> tuple[str, str]:
    """Cached, because each look at the metadata parses its file again."""
    metadata = distribution.metadata
    return metadata["Name"], metadata["Version"]


def _reason(error: BaseException) -> str:
    return redact(f"{type(error).__name__}: {error}")
