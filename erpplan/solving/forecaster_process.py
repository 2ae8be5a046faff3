"""Runs a forecaster, in a process of its own unless it is built in. A crash or a hang there does no harm."""

import logging
import os
import pickle
import time

import cloudpickle

from erpplan.core.errors import InputError
from erpplan.core.location import redact
from erpplan.core.processes.channel import Message, Receiver, Sender
from erpplan.core.processes.child import ENDED, Child
from erpplan.core.processes.memory import MEGABYTE, MemoryWatch, volunteer_as_victim
from erpplan.demand.forecasting.checking import well_formed
from erpplan.demand.forecasting.model import Forecast, History
from erpplan.plugin_api.forecaster import Forecaster
from erpplan.plugin_api.registry import Registry
from erpplan.solving.process_pool import isolating

LIMIT_VARIABLE = "ERPPLAN_FORECAST_SECONDS"
DEFAULT_SECONDS = 300
_TICK = 0.05


def run_forecaster(registry: Registry, forecaster: Forecaster, history: History, workers: int) -> Forecast | str:
    """A well-formed forecast, or why there is none."""
    run = forecast_isolated if isolating() and not registry.is_built_in(forecaster) else forecast_here
    return run(forecaster, history, workers)


def forecast_here(forecaster: Forecaster, history: History, workers: int) -> Forecast | str:
    try:
        forecaster.prepare()
        answer = forecaster.forecast(history, workers)
    except Exception as error:
        logging.getLogger("erpplan").debug("the forecaster %s failed", forecaster.name, exc_info=True)
        return _reason(error)
    try:
        return well_formed(answer, history, forecaster.name)
    except (TypeError, ValueError) as error:
        return redact(str(error))


def forecast_isolated(forecaster: Forecaster, history: History, workers: int) -> Forecast | str:
    """Within a limit on time and memory."""
    seconds = _seconds_allowed()
    try:
        packed = cloudpickle.dumps(forecaster)
    except Exception as error:
        return f"it cannot be sent to a process of its own: {_reason(error)}"
    child, deadline = Child(__name__), time.monotonic() + seconds
    try:
        memory = MemoryWatch(child.pid)
        child.send("forecast", (packed, history, workers, logging.getLogger("erpplan").getEffectiveLevel()))
        while time.monotonic() < deadline:
            # Processes that a dead forecaster has forked may keep its channel open.
            silence: Message = ("quiet" if child.alive else ENDED, None)
            kind, content = child.receive(_TICK) or silence
            if kind == "done":
                return content
            if kind == ENDED:
                return f"it crashed ({child.cause_of_death()})"
            if memory.exceeded():
                return f"it took more than {memory.limit / MEGABYTE:,.0f} MB of memory"
        return f"it took more than {seconds} s, which {LIMIT_VARIABLE} can raise"
    finally:
        child.kill()


def main(receiver: Receiver, sender: Sender) -> None:
    """The forecaster's process."""
    volunteer_as_victim()
    packed, history, workers, level = receiver.receive()[1]
    if level <= logging.DEBUG:
        logging.basicConfig(format="%(message)s")
        logging.getLogger("erpplan").setLevel(level)
    try:
        answer = forecast_here(pickle.loads(packed), history, workers)
    except (Exception, SystemExit) as error:
        answer = _reason(error)
    sender.send("done", answer)
    receiver.receive()  # until it is ended, so that its end is never taken for a crash


def _seconds_allowed() -> int:
    given = os.environ.get(LIMIT_VARIABLE) or str(DEFAULT_SECONDS)
    if not (given.isdecimal() and int(given) > 0):
        raise InputError(f"{LIMIT_VARIABLE} must be a whole number of seconds, not {given!r}")
    return int(given)


def _reason(error: BaseException) -> str:
    return redact(f"{type(error).__name__}: {error}")
