"""Machines that work only in shifts, against a calendar that is kept minute by minute."""

import json
import random
import sys
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import erpplan
from erpplan import ALL_TERMS, InfeasiblePlanError, InputError, Solver, SolverError
from tests.support.cases import day, kind_from
from tests.support.shops import brute_force, feasible_case, shop_tables
from tests.support.workshops import table

pytestmark = pytest.mark.usefixtures("solving_in_process")

MONDAY, MINUTE, DAY = pd.Timestamp("2027-01-04"), pd.Timedelta(minutes=1), 1440
NAMES = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
PATTERNS = [
    [(range(5), 480, 960)],
    [(range(5), 360, 720), (range(5), 750, 1080), ([5], 360, 600)],
    [([6, 0, 1, 2], 1320, 360), ([0, 1, 2, 3], 360, 840)],
    [(range(7), 0, 1440)],
]
HOURS = "name,value\nas_of,2027-01-04\ntime_unit,hour\nhorizon_days,40\nperiod,day"
DAY_SHIFT = "weekdays,start,end\nmon-fri,08:00,16:00"
OPERATIONS = "operation,machine,duration,due,late_cost\n"


class Minutes:
    """Whether the machines work in each minute, from a week before day 0."""

    def __init__(self, pattern, holidays):
        self.works = np.zeros(400 * DAY, bool)
        for today in range(398):
            for weekdays, start, end in pattern:
                if today % 7 in weekdays:
                    self.works[today * DAY + start : today * DAY + end + DAY * (end <= start)] = True
        for holiday in holidays:
            self.works[(7 + holiday) * DAY : (8 + holiday) * DAY] = False
        self.working = np.flatnonzero(self.works)
        rows = [
            (" ".join(NAMES[each] for each in days), *(f"{t // 60}:{t % 60:02}" for t in times))
            for days, *times in pattern
        ]
        self.tables = {
            "shifts": table("weekdays,start,end", *rows),
            "holidays": table("holiday", *([day(each)] for each in holidays)),
        }

    @staticmethod
    def of(moment):
        minutes = (pd.Timestamp(moment) - MONDAY) / MINUTE
        assert minutes == pytest.approx(round(minutes), abs=1e-4)
        return round(minutes) + 7 * DAY

    def between(self, first, last):
        return int(self.works[first:last].sum())


def drawn(seed, **shape):
    tables, _ = feasible_case(seed, **shape)
    for name, column in (("operations", "duration"), ("precedences", "lag"), ("produces", "delay")):
        if name in tables:
            tables[name] = tables[name].assign(**{column: tables[name][column] / 4})
    minutes = Minutes(PATTERNS[seed % len(PATTERNS)], random.Random(seed).sample([-1, 7, 8, 10, 14], 2))
    return tables | minutes.tables, minutes


def check_by_minute(result, tables, minutes):
    """All but the working time is checked by the same shop without shifts, where work lasts through its pauses."""
    operations, lateness = tables["operations"].set_index("operation"), 0
    for name, start, end in result.schedule[["operation", "start", "end"]].to_numpy():
        first, last, row = minutes.of(start), minutes.of(end), operations.loc[name]
        assert minutes.between(first, last) == round(row["duration"] * DAY)
        assert minutes.works[first]
        assert minutes.works[last - 1] or first == last
        if isinstance(row.get("due"), str):
            lateness += row["late_cost"] * minutes.between(minutes.of(row["due"]), last) / DAY
        operations.loc[name, "span"] = (last - first) / DAY
    plain = tables | {"operations": operations.assign(duration=operations.pop("span")).reset_index()}
    site = kind_from({name: rows for name, rows in plain.items() if name != "shifts"}, result.problem)
    cost = site.problem.evaluate(site.decisions(result.lines, result.schedule)).cost
    assert result.cost.lateness == pytest.approx(lateness, abs=1e-6)
    assert result.cost.total - lateness == pytest.approx(cost.total - cost.lateness, abs=1e-6)
    assert not [text for text in result.warnings if "bound" in text or "FALLING" in text or "goes on" in text]


def planned(tables, solver="auto", problem=None, **options):
    return erpplan.plan(tables, problem=problem, solver=solver, options=options, iterations=1, workers=1)


RUNS = [
    ("mrp", {}, {"linked": True, "pooled": True}),
    ("mrp", {}, {"linked": True, "offers": True}),
    ("pet", {}, {}),
    ("pet", {"method": "paper"}, {"pooled": True}),
    ("auto", {}, {"pooled": True}),
    ("tabu-integrated", {}, {"linked": True, "pooled": True}),
    ("tabu-integrated", {}, {"linked": True, "offers": True}),
    ("tabu-integrated", {"method": "paper"}, {"linked": True, "offers": True}),
]


@pytest.mark.parametrize(
    ("seed", "solver", "options", "shape"), [(seed, *run) for seed, run in enumerate([*RUNS[:5], *RUNS])]
)
def test_no_operation_works_outside_the_shifts(seed, solver, options, shape):
    tables, minutes = drawn(seed, orders=5, machines=2, **shape)
    problem = "production" if "offers" in shape else "bids"
    check_by_minute(planned(tables, solver, problem, **options), tables, minutes)


@pytest.mark.parametrize("seed", range(4))
def test_no_bound_on_bids_is_above_the_best_plan(seed):
    tables, _ = drawn(seed, pooled=seed % 2, bids=2)
    result, least = planned(tables, "pet", "bids"), brute_force(kind_from(tables, "bids").problem)
    assert result.bound <= least + 1e-6 <= result.objective + 2e-6


def least_lateness(jobs, lags, minutes):
    """Over every order, each operation at the first working minute that it may."""
    lowest = np.inf
    for order in permutations(jobs):
        ends, free, cost = {}, {}, 0
        for name, machine, duration, due, weight in order:
            waits = [ends.get(before, np.inf) + 60 * lag for before, after, lag in lags if after == name]
            if (ready := max([free.get(machine, 7 * DAY), *waits])) == np.inf:
                break
            last = minutes.working[np.searchsorted(minutes.working, ready) + 60 * duration - 1]
            ends[name] = free[machine] = last + 1
            cost += weight * minutes.between(minutes.of(due), last + 1) / 60
        else:
            lowest = min(lowest, cost)
    return lowest


def job_shop(seed, most_lag):
    draw, minutes = random.Random(seed), Minutes(PATTERNS[seed % 3], [2])
    jobs = [(n, draw.choice("MN"), draw.randint(1, 9), day(draw.randint(0, 3)), draw.randint(1, 5)) for n in "ABCDE"]
    lags = [(*pair, draw.randint(0, most_lag)) for pair in ("AB", "CD")]
    operations = table("operation,machine,duration,due,late_cost", *jobs)
    tables = shop_tables(settings=HOURS) | minutes.tables | {"operations": operations}
    return tables | {"precedences": table("predecessor,successor,lag", *lags)}, least_lateness(jobs, lags, minutes)


@pytest.mark.parametrize(("seed", "most_lag"), [(0, 0), *((seed, 20) for seed in range(6))])
def test_a_tiny_job_shop_reaches_the_optimum_and_its_bound_is_true(seed, most_lag):
    tables, least = job_shop(seed, most_lag)
    result = planned(tables)
    assert result.objective == pytest.approx(least)
    assert result.bound <= least + 1e-6


def times(result):
    rows = result.schedule.sort_values("operation")
    return [f"{start:%a %d %H:%M} - {end:%a %d %H:%M}" for start, end in zip(rows["start"], rows["end"], strict=True)]


@pytest.mark.parametrize("solver", ["mrp", "tabu-integrated"])
def test_a_lag_overnight_costs_no_working_time_and_delays_no_purchase(solver):
    tables = shop_tables(
        settings=HOURS,
        shifts=DAY_SHIFT,
        items="item,holding_cost\nA,0.5",
        operations=OPERATIONS + "PAINT,M,8,,\nSHIP,N,8,2027-01-05,100",
        precedences="predecessor,successor,lag\nPAINT,SHIP,12",
        consumes="operation,item,quantity\nSHIP,A,1",
        offers="item,supplier,unit_price\nA,S,10",
    )
    result = planned(tables, solver)
    assert times(result) == ["Mon 04 08:00 - Mon 04 16:00", "Tue 05 08:00 - Tue 05 16:00"]
    assert result.cost.total == pytest.approx(10 + 8 * 100 + 0.5 / 3)
    assert "ends at 2027-01-05 16:00, 8 working hours late" in result.exceptions["message"].iloc[0]


def test_the_shop_rests_through_a_closure_for_everyone_but_not_a_suppliers():
    tables = shop_tables(
        settings=HOURS,
        shifts=DAY_SHIFT,
        holidays="holiday,until,supplier\n2027-01-05,2027-01-07,\n2027-01-08,,S",
        operations=OPERATIONS + "X,M,20,,",
        consumes="operation,item,quantity\nX,A,1",
        bids="bid,supplier,item,price,delivery\nb,S,A,1,2027-01-04T05:00",
    )
    result = planned(tables, "mrp")
    assert times(result) == ["Mon 04 08:00 - Mon 11 12:00"]
    assert not [text for text in result.warnings if "holidays.until" in text]


def test_shifts_that_cover_the_week_change_nothing():
    tables, problem = feasible_case(0, linked=True, offers=True)
    whole = tables | {"shifts": table("weekdays,start,end", ("all", "06:00", "18:00"), ("all", "18:00", "06:00"))}
    assert kind_from(whole, "production").problem.terms == problem.terms
    assert planned(whole, "mrp", "production").schedule.equals(planned(tables, "mrp", "production").schedule)


def test_a_closure_without_end_is_an_error():
    with pytest.raises(InputError, match=r"holidays, row 1, column until.*closes the shop for good"):
        kind_from(shop_tables(shifts=DAY_SHIFT, holidays="holiday,until\n2027-02-01,9999-12-31"))


def test_days_as_the_time_unit_are_warned_of():
    assert "24 working hours" in " ".join(planned(shop_tables(shifts=DAY_SHIFT), "mrp").warnings)


@pytest.mark.parametrize(
    ("starts", "said"),
    [
        (["04T07:00", "06T08:00"], "X starts at 2027-01-04 07:00, outside the shifts"),
        (["04T16:00", "07T08:00"], "X starts at 2027-01-04 16:00, outside the shifts"),
        (["04T12:00", "05T13:00"], "Y starts at 2027-01-05 13:00, but must wait for X until 2027-01-05 14:00"),
    ],
)
def test_a_stated_schedule_is_judged_on_the_clock(starts, said):
    operations, lag = OPERATIONS + "X,M,8,,\nY,N,1,,", "predecessor,successor,lag\nX,Y,2"
    site = kind_from(shop_tables(settings=HOURS, shifts=DAY_SHIFT, operations=operations, precedences=lag))
    schedule = pd.DataFrame({"operation": ["X", "Y"], "start": pd.to_datetime([f"2027-01-{each}" for each in starts])})
    with pytest.raises(InfeasiblePlanError, match=said):
        site.problem.evaluate(site.decisions(site.lines(site.problem.plain_rule()), schedule))


class FromTheRelease(Solver):
    name = "released"
    handles = {"production": ALL_TERMS}  # noqa: RUF012

    def solve(self, problem, context):
        return problem.plain_rule()


def test_a_solver_that_does_not_name_shifts_is_refused():
    with pytest.raises(InputError, match="shifts"):
        planned(shop_tables(shifts=DAY_SHIFT), FromTheRelease())


def program(start, claims):
    files = {"order_lines.csv": "offer,quantity,delivery_date\n", "plan.json": json.dumps(claims)}
    files["schedule.csv"] = f"operation,start\nX,2027-01-04T{start}\n"
    script = f"import sys, pathlib\nfor n, t in {files!r}.items(): pathlib.Path(sys.argv[2], n).write_text(t)"
    return [sys.executable, "-S", "-c", script]


def test_a_program_is_held_to_the_shifts_and_its_bound_must_name_them():
    tables = shop_tables(settings=HOURS, shifts=DAY_SHIFT, operations=OPERATIONS + "X,M,10,2027-01-05,1")
    assert planned(tables, "external", command=program("08:00", {"bound": 2})).bound is None
    assert planned(tables, "external", command=program("08:00", {"bound": 2, "terms": ["shifts"]})).bound == 2
    with pytest.raises(SolverError, match="outside the shifts"):
        planned(tables, "external", command=program("00:00", {}))
