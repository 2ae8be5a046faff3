"""Renders the page of figures from the results alone."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import jinja2

from benchmarks.figures import suites, verdicts
from benchmarks.figures.results import PEER, PLAIN_RULE, BestKnown, Results, Run, best_known
from benchmarks.figures.suites import SUITES, Suite
from benchmarks.figures.verdicts import Match, Verdict
from benchmarks.peers.job import OVERRUN_SECONDS

MEASURES = ("cost", "proof", "time")
MOST_NAMED = 4


class Contest(NamedTuple):
    """One solver on one suite."""

    suite: Suite
    solver: str
    matches: list[Match]


def render(results: Results) -> str:
    contests = sorted(_contests(results), key=lambda contest: contest.solver != "auto")
    automatic = [match for contest in contests if contest.solver == "auto" for match in contest.matches]
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(
        loader=loader, undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    return environment.get_template("page.md.jinja").render(
        count=len(automatic),
        totals={measure: _tally(automatic, measure) for measure in MEASURES},
        verdicts=_table([_verdict_row(contest) for contest in contests], left=3),
        means=_table([_mean_row(contest) for contest in contests], left=2),
        losses={measure: _table(list(_loss_rows(contests, measure)), left=4) for measure in MEASURES},
        unmeasured=_table(list(_unmeasured_rows(results)), left=3),
        sections=list(_sections(contests)),
        machines=Counter(run.machine for run in results.runs if run.plans and run.runner != PLAIN_RULE),
        gap=f"{100 * suites.GAP:g}%",
        cores=suites.CORES,
        overrun=OVERRUN_SECONDS,
        rules=verdicts,
    )


def _contests(results: Results) -> Iterator[Contest]:
    known = best_known()
    for suite in SUITES:
        matches, maximise = defaultdict(list), suite.problem == "budget"
        for case in suite.cases:
            runs = {run.runner: run for run in results.runs if run.case == case.name and run.plans}
            if {PEER, PLAIN_RULE} <= runs.keys():
                best = known.get(case.name) or _best_of(list(runs.values()), maximise)
                peer, plain = runs.pop(PEER), runs.pop(PLAIN_RULE)
                for solver, run in runs.items():
                    matches[solver].append(Match(run, peer, plain, *best, maximise))
        yield from (Contest(suite, solver, own) for solver, own in matches.items())


def _best_of(runs: list[Run], maximise: bool) -> BestKnown:
    scores = [run.score for run in runs]
    best = min(scores, key=lambda score: (*score[1:], -score.objective if maximise else score.objective))
    return BestKnown(best, "best of these runs")


def _verdict_row(contest: Contest) -> dict[str, str]:
    suite, solver, matches = contest
    return {
        "Suite": f"[{suite.name}](#{suite.name})",
        "Solver": f"`{solver}`",
        "Peer": suite.peer.name,
        "Limit": _limits(matches),
        **{measure.capitalize(): _tally(matches, measure) for measure in MEASURES},
        "Peer matched the plan": f"{sum(each.matched_after is not None for each in matches)} of {len(matches)}",
    }


def _mean_row(contest: Contest) -> dict[str, str]:
    suite, solver, matches = contest
    ours, peer, plain = ([(each, getattr(each, side)) for each in matches] for side in ("ours", "peer", "plain"))
    return {
        "Suite": suite.name,
        "Solver": f"`{solver}`",
        "Behind best known": " / ".join(_mean_behind([m.behind_best(run) for m, run in own]) for own in (ours, peer)),
        "Plain rule": _mean_behind([match.behind_best(run) for match, run in plain]),
        "Proven gap": " / ".join(_percent(mean(match.gap(run) for match, run in own)) for own in (ours, peer)),
        "Seconds": " / ".join(_seconds(mean(run.seconds for _, run in own)) for own in (ours, peer)),
        "Peak MB": " / ".join(f"{max(run.megabytes for _, run in own):,.0f}" for own in (ours, peer)),
    }


def _loss_rows(contests: list[Contest], measure: str) -> Iterator[dict[str, str]]:
    size, words = {
        "cost": (lambda m: m.behind_peer, lambda m: f"{_behind(m.behind_peer)} behind the peer"),
        "proof": (lambda m: m.gap(m.ours) - m.gap(m.peer), lambda m: f"{_gap(m, m.ours)} against {_gap(m, m.peer)}"),
        "time": (
            lambda m: m.ours.seconds - m.peer.seconds,
            lambda m: f"{_seconds(m.ours.seconds)} s against {_seconds(m.peer.seconds)} s",
        ),
    }[measure]
    for suite, solver, matches in contests:
        if lost := sorted((m for m in matches if getattr(m, measure) is Verdict.LOSS), key=size, reverse=True):
            yield {
                "Suite": suite.name,
                "Solver": f"`{solver}`",
                "Cases lost, the worst first": _some([each.ours.case for each in lost]),
                "The worst": words(lost[0]),
            }


def _unmeasured_rows(results: Results) -> Iterator[dict[str, str]]:
    for suite in SUITES:
        reasons = defaultdict(list)
        for case in suite.cases:
            runs = [run for run in results.runs if run.case == case.name]
            failed = [run.note for run in runs if not run.plans]
            complete = {"auto", PEER, PLAIN_RULE} <= {run.runner for run in runs}
            for reason in failed or ([] if complete else ["not run with `auto` and the peer"]):
                reasons[reason].append(case.name)
        for reason, names in reasons.items():
            yield {"Suite": suite.name, "Cases": _some(names), "Why": reason}


def _sections(contests: list[Contest]) -> Iterator[tuple[Suite, str, list[str]]]:
    for suite in SUITES:
        if matches := [match for contest in contests if contest.suite is suite for match in contest.matches]:
            notes = {f"The peer on {each.peer.case}: {each.peer.note}.": 0 for each in matches if each.peer.note}
            origins = defaultdict(dict)
            for each in matches:
                origins[each.origin][each.ours.case] = None
            most, *rest = sorted(origins, key=lambda origin: -len(origins[origin]))
            sources = "; ".join([most, *(f"{origin} for {', '.join(origins[origin])}" for origin in rest)])
            yield suite, _table(list(map(_case_row, matches)), left=2), [f"Best known: {sources}.", *notes]


def _case_row(match: Match) -> dict[str, str]:
    ours, peer, matched = match.ours, match.peer, match.matched_after

    def pair(verdict: Verdict, own: str, theirs: str) -> str:
        return f"**{own} / {theirs}**" if verdict is Verdict.LOSS else f"{own} / {theirs}"

    return {
        "Case": ours.case,
        "Solver": f"`{ours.runner}`",
        "Best known": f"{match.best.objective:,.{6 if match.maximise else 0}f}",
        "Behind it": pair(match.cost, _behind(match.behind_best(ours)), _behind(match.behind_best(peer))),
        "Plain rule": _behind(match.behind_best(match.plain)),
        "Proven gap": pair(match.proof, _gap(match, ours), _gap(match, peer)),
        "Seconds": pair(match.time, _seconds(ours.seconds), _seconds(peer.seconds)),
        "Peer matches": f"not in {peer.limit:g} s" if matched is None else f"{_seconds(matched)} s",
        "Command": f"{ours.command_seconds:.1f} s",
        "Peak MB": f"{ours.megabytes:,.0f} / {peer.megabytes:,.0f}",
        "Peer's plan by": peer.found_by,
    }


def _tally(matches: Sequence[Match], measure: str) -> str:
    wins, ties, losses = (sum(getattr(match, measure) is verdict for match in matches) for verdict in Verdict)
    return f"{wins} : {ties} : " + (f"**{losses}**" if losses else "0")


def _limits(matches: Sequence[Match]) -> str:
    return ", ".join(f"{limit:g} s" for limit in sorted({match.ours.limit for match in matches}))


def _mean_behind(shares: list[float]) -> str:
    """A plan that runs short is cheap for the wrong reason, so it is counted and not averaged."""
    alike, short = list(filter(math.isfinite, shares)), shares.count(math.inf)
    parts = [_percent(mean(alike)) if alike else "", f"{short} short" if short else ""]
    return ", ".join(filter(None, parts))


def _behind(share: float) -> str:
    return "short" if share == math.inf else "serves better" if share == -math.inf else _percent(share)


def _gap(match: Match, run: Run) -> str:
    return "none" if match.gap(run) == 1 else _percent(match.gap(run))


def _percent(share: float) -> str:
    size = abs(100 * share)
    return "0" if size < 0.0005 else f"{100 * share:,.{3 if size < 0.1 else 2 if size < 10 else 0}f}%"


def _seconds(seconds: float) -> str:
    return f"{seconds:.{2 if seconds < 1 else 1}f}"


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def _table(rows: list[dict[str, str]], left: int) -> str:
    """The columns after the first `left` are aligned right."""
    if not rows:
        return ""
    rule = ["---" if number < left else "--:" for number in range(len(rows[0]))]
    lines = [list(rows[0]), rule, *([cell.replace("|", r"\|") for cell in row.values()] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
