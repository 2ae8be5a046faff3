"""Finds the installed plugins. A broken one is set aside with its reason, and the rest keep working."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import pluggy

from erpplan.errors import InputError
from erpplan.hookspecs import API_VERSION, solvers, sources, targets
from erpplan.location import Location
from erpplan.solving.solver import Solver


@dataclass(frozen=True)
class Plugin:
    name: str
    package: str
    version: str
    solvers: tuple[str, ...] = ()
    hooks: tuple[str, ...] = ()
    error: str | None = None


@dataclass(frozen=True)
class Adapter:
    """One plugin's hooks, so that no other plugin is handed its location or snapshot."""

    name: str
    _manager: pluggy.PluginManager

    def hook(self, name: str) -> Callable[..., Any] | None:
        """The hook, called with keywords; None if this adapter does not implement it."""
        others = [plugin for known, plugin in self._manager.list_name_plugin() if known != self.name]
        caller = self._manager.subset_hook_caller(name, others)
        return caller if caller.get_hookimpls() else None


class Registry:
    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("erpplan")
        for module in (solvers, sources, targets):
            self._manager.add_hookspecs(module)
        self.solvers: dict[str, Solver] = {}
        self.plugins = [self._load(entry) for entry in sorted(entry_points(group="erpplan"), key=lambda e: e.name)]

    def solver(self, name: str) -> Solver:
        if name not in self.solvers:
            raise InputError(f"unknown solver {name!r}; the installed ones are {', '.join(sorted(self.solvers))}")
        return self.solvers[name]

    def adapter(self, location: Location) -> Adapter:
        for plugin in self.plugins:
            adapter = Adapter(plugin.name, self._manager)
            claims = adapter.hook("erpplan_claims")
            if claims and any(claims(location=location)):
                return adapter
        raise InputError(f"no adapter handles {location}; `erpplan plugins` lists the installed ones")

    def _load(self, entry: EntryPoint) -> Plugin:
        package, version = (entry.dist.name, entry.dist.version) if entry.dist else ("", "")
        try:
            module = entry.load()
            if getattr(module, "ERPPLAN_API", None) != API_VERSION:
                raise ValueError(f"it does not declare ERPPLAN_API = {API_VERSION}")
            self._manager.register(module, entry.name)
            register = Adapter(entry.name, self._manager).hook("erpplan_register_solvers")
            found = {solver.name: solver for group in (register() if register else ()) for solver in group}
        except Exception as error:
            return Plugin(entry.name, package, version, error=f"{type(error).__name__}: {error}")
        self.solvers |= found
        hooks = tuple(caller.name for caller in self._manager.get_hookcallers(module) or ())
        return Plugin(entry.name, package, version, tuple(found), hooks)


@cache
def installed() -> Registry:
    return Registry()
