"""A checked plan, ready to be shown or written."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from erpplan.errors import ErpplanError
from erpplan.explaining.reasons import Reasons
from erpplan.orders.rows import MAKE_ORDER_COLUMNS, empty_rows
from erpplan.planning.failures import reason_of
from erpplan.problems.base import Cost, Evaluation
from erpplan.problems.kinds import Kind

PLAN_FORMAT = 1


@dataclass(frozen=True)
class SitePlan:
    site: str
    kind: Kind[Any, Any]
    decisions: Any
    evaluation: Evaluation
    baseline: Evaluation
    bound: float | None
    found_by: str
    bound_by: str | None
    details: Mapping[str, Any]
    seconds: float
    warnings: tuple[str, ...]

    @property
    def status(self) -> str:
        return "optimal" if self.evaluation.proven_within(self.kind.tables.settings.gap, self.bound) else "feasible"


@dataclass(frozen=True, eq=False)
class Result:
    problem: str
    solver: str
    status: str
    """`optimal` if proven within the `gap` setting, else `feasible`."""
    evaluation: Evaluation
    baseline: Evaluation
    """The plain rule's plan."""
    bound: float | None
    as_of: date
    currency: str
    seed: int
    seconds: float
    lines: pd.DataFrame = field(repr=False)
    schedule: pd.DataFrame = field(repr=False)
    exceptions: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]
    failed_sites: Mapping[str, ErpplanError]
    """Why each of them has no plan. All else here speaks of the other sites."""
    _sites: Sequence[SitePlan] = field(repr=False)
    _extra_tables: Mapping[str, pd.DataFrame] = field(repr=False, default_factory=dict)
    """Further output files by name, such as `frontier`."""
    _reasons: Reasons | None = field(repr=False, default=None)
    _rows: Mapping[str, Mapping[str, int]] = field(repr=False, default_factory=dict)
    """Of the source, by site and table."""
    _other_sites: Sequence[str] = field(repr=False, default=())
    _earlier: pd.DataFrame | None = field(repr=False, default=None)
    """The target's proposals before this run; None without a target."""

    @property
    def objective(self) -> float:
        return self.evaluation.objective

    @property
    def cost(self) -> Cost:
        return self.evaluation.cost

    @property
    def gap(self) -> float | None:
        return None if self.bound is None else self.evaluation.gap(self.bound)

    @property
    def make_orders(self) -> pd.DataFrame:
        """The production that a bill of material implies; no rows without one."""
        return self._extra_tables.get("make_orders", empty_rows(MAKE_ORDER_COLUMNS))

    @property
    def _site_names(self) -> list[str]:
        return [plan.site for plan in self._sites]

    def summary(self) -> dict[str, Any]:
        """The content of plan.json."""
        sites = self._sites
        left_out = sum((Counter(site.kind.left_out) for site in sites), Counter[str]())
        return {
            "format": PLAN_FORMAT,
            "problem": self.problem,
            "solver": self.solver,
            "status": self.status,
            **figures_of(self.evaluation),
            "bound": self.bound,
            "gap": self.gap,
            "baseline": figures_of(self.baseline),
            "plan_found_by": ", ".join(sorted({site.found_by for site in sites})),
            "bound_found_by": None if self.bound is None else ", ".join(sorted({str(s.bound_by) for s in sites})),
            "as_of": self.as_of.isoformat(),
            "currency": self.currency,
            "orders": self.lines["order_id"].nunique(),
            "lines": len(self.lines),
            "exceptions": dict(sorted(Counter(self.exceptions["kind"].tolist()).items())),
            "rows_beyond_horizon": dict(left_out),
            "details": dict(sites[0].details) if len(sites) == 1 else _details_of_group(sites),
            "warnings": list(self.warnings),
            "seed": self.seed,
            "seconds": round(self.seconds, 3),
            "failed_sites": list(self.failed_sites),
            "other_sites": list(self._other_sites),
            "sites": sorted([*self._planned_figures(), *self._failed_figures()], key=lambda each: each["site"]),
        }

    def _planned_figures(self) -> Iterator[dict[str, Any]]:
        sums = {"orders": ("order_id", "nunique"), "lines": ("order_id", "size"), "spend": ("spend", "sum")}
        lines = self.lines.groupby("site").agg(**sums).reindex(self._site_names, fill_value=0)
        exceptions: dict[str, dict[str, int]] = {}
        counts = self.exceptions.groupby(["site", "kind"]).size()
        for (site, kind), count in zip(counts.index.tolist(), counts.tolist(), strict=True):
            exceptions.setdefault(site, {})[kind] = count
        for plan, figures in zip(self._sites, lines.to_dict("records"), strict=True):
            yield {
                "site": plan.site,
                "status": plan.status,
                **figures_of(plan.evaluation),
                "bound": plan.bound,
                "gap": None if plan.bound is None else plan.evaluation.gap(plan.bound),
                "baseline": figures_of(plan.baseline),
                "plan_found_by": plan.found_by,
                "bound_found_by": plan.bound_by,
                **{str(name): value for name, value in figures.items()},
                "exceptions": exceptions.get(plan.site, {}),
                "rows": dict(self._rows.get(plan.site, {})),
                "details": dict(plan.details),
                "seconds": round(plan.seconds, 3),
            }

    def _failed_figures(self) -> Iterator[dict[str, Any]]:
        for site, error in self.failed_sites.items():
            yield {"site": site, "status": "failed", "exit_status": error.exit_status, "error": reason_of(error)}

    def save(self, folder: str | os.PathLike[str], *, raw_csv: bool = False) -> None:
        """Write plan.json, the CSV files and the report."""
        from erpplan.planning.outputs import write_outputs

        write_outputs(self, Path(folder), raw_csv=raw_csv)


def _details_of_group(sites: Sequence[SitePlan]) -> dict[str, Any]:
    """Each site has its own. That a solver had to stand in anywhere is news about the whole run."""
    stand_ins = sorted({str(plan.details["fallback"]) for plan in sites if "fallback" in plan.details})
    return {"fallback": ", ".join(stand_ins)} if stand_ins else {}


def figures_of(evaluation: Evaluation) -> dict[str, Any]:
    return {
        "objective": evaluation.objective,
        "cost": {**asdict(evaluation.cost), "total": evaluation.cost.total},
        "shortage": evaluation.shortage,
        "below_safety": evaluation.below_safety,
        **evaluation.figures,
    }


def total_of(evaluations: Sequence[Evaluation]) -> Evaluation:
    """The sum over sites."""
    first = evaluations[0]
    return Evaluation(
        objective=sum(each.objective for each in evaluations),
        cost=Cost(*map(sum, zip(*(astuple(each.cost) for each in evaluations), strict=True))),
        shortage=sum(each.shortage for each in evaluations),
        below_safety=sum(each.below_safety for each in evaluations),
        maximise=first.maximise,
        on_period_days=all(each.on_period_days for each in evaluations),
        figures={name: sum(each.figures[name] for each in evaluations) for name in first.figures},
    )
