"""The installed plugins, for programs and for people."""

from collections.abc import Collection
from typing import Any

from erpplan.plugin_api.registry import Plugin, Registry
from erpplan.plugin_api.solver import ALL_TERMS, RELEASED_TERMS, Solver, honoured_terms

_ABILITIES = {
    "reads tables": ("erpplan_read_",),
    "writes tables": ("erpplan_write_tables", "erpplan_open_table_writer"),
    "writes plans": ("erpplan_write_purchase_orders", "erpplan_open_order_book"),
    "follows orders": ("erpplan_open_order_book",),
}
_MARKET = {"order_cost", "line_cost", "min_qty", "max_qty", "multiple"}
_SHOP = {"several_machines", "precedences", "produces", "supply"}
RELEASED_TERMS_OF = {
    "replenishment": _MARKET | {"limits", "rebates", "storage", "safety_stock"},
    "budget": _MARKET | {"priority", "cost_weight"},
    "bids": _SHOP | {"shared_bids"},
    "production": _SHOP | _MARKET | {"limits", "rebates"},
}
"""Spelt out, since importing the problems would load pandas. Like `RELEASED_TERMS`, it never grows."""


def describe(registry: Registry) -> list[dict[str, Any]]:
    return [
        {
            "name": plugin.name,
            "package": plugin.package,
            "version": plugin.version,
            "status": _status(plugin),
            "error": plugin.error,
            "hooks": list(plugin.hooks),
            "solvers": [_solver(registry.solvers[name]) for name in plugin.solvers],
            "forecasters": [
                {"name": name, "summary": registry.forecasters[name].summary} for name in plugin.forecasters
            ],
        }
        for plugin in registry.plugins
    ]


def listing_text(plugins: list[dict[str, Any]]) -> str:
    sections: dict[str, list[tuple[str, str]]] = {"Solvers": [], "Forecasters": [], "Adapters": [], "Not loaded": []}
    for plugin in plugins:
        origin = f"({plugin['package']} {plugin['version']})"
        for solver in plugin["solvers"]:
            sections["Solvers"] += _solver_rows(solver, origin)
        sections["Forecasters"] += [
            (each["name"], f"{each['summary']} {origin}".lstrip()) for each in plugin["forecasters"]
        ]
        abilities = [name for name, hooks in _ABILITIES.items() if any(h.startswith(hooks) for h in plugin["hooks"])]
        if plugin["error"]:
            sections["Not loaded"].append((plugin["name"], f"{plugin['error']} {origin}"))
        elif abilities or not (plugin["solvers"] or plugin["forecasters"]):
            sections["Adapters"].append((plugin["name"], f"{', '.join(abilities) or 'does nothing'} {origin}"))
    width = max((len(name) for rows in sections.values() for name, _ in rows), default=0)
    return "\n\n".join(
        "\n".join([title, *(f"  {name:<{width}}  {text}" for name, text in rows)])
        for title, rows in sections.items()
        if rows
    )


def _status(plugin: Plugin) -> str:
    return "broken" if plugin.broken else "not allowed" if plugin.error else "loaded"


def _solver(solver: Solver) -> dict[str, Any]:
    return {
        "name": solver.name,
        "summary": solver.summary,
        "handles": {problem: _terms(problem, terms) for problem, terms in solver.handles.items()},
        "options": {
            name: {
                "required": option.is_required(),
                "default": None if option.is_required() else _plain(option.get_default(call_default_factory=True)),
                "description": option.description or "",
            }
            for name, option in solver.Options.model_fields.items()
        },
    }


def _terms(problem: str, declared: Collection[str]) -> list[str]:
    """`*` stands for all the problem's released terms, whether or not the solver has listed them."""
    honoured = honoured_terms(declared)
    is_whole = honoured >= RELEASED_TERMS_OF.get(problem, RELEASED_TERMS)
    return sorted(ALL_TERMS | (honoured - RELEASED_TERMS) if is_whole else honoured)


def _problem_text(problem: str, terms: list[str]) -> str:
    if not set(terms) >= ALL_TERMS:
        return f"{problem} (terms: {', '.join(terms) or 'none'})"
    later = sorted(set(terms) - ALL_TERMS)
    return f"{problem} (also {', '.join(later)})" if later else problem


def _plain(value: object) -> object:
    return value if isinstance(value, str | int | float | None) else str(value)


def _solver_rows(solver: dict[str, Any], origin: str) -> list[tuple[str, str]]:
    problems = [_problem_text(problem, terms) for problem, terms in solver["handles"].items()]
    options = [
        f"{name} (required)" if option["required"] else f"{name}={option['default']}"
        for name, option in solver["options"].items()
    ]
    rows = [(solver["name"], f"{solver['summary']} {origin}".lstrip()), ("", f"solves: {', '.join(problems)}")]
    return [*rows, ("", f"options: {', '.join(options)}")] if options else rows
