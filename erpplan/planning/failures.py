"""Which sites have failed, and why."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from erpplan.errors import AccessError, ErpplanError, InputError, SolverError
from erpplan.location import redact
from erpplan.planning.warnings import sites_label


class Failures:
    """Safe to share between threads."""

    def __init__(self, known: Mapping[str, ErpplanError], *, of_group: bool) -> None:
        self._errors, self._of_group = dict(known), of_group

    @property
    def by_site(self) -> dict[str, ErpplanError]:
        return dict(sorted(self._errors.items()))

    @contextmanager
    def of(self, site: str) -> Iterator[None]:
        try:
            yield
        except ErpplanError as error:
            self._errors[site] = error
        except Exception as error:
            if not self._of_group:
                raise
            logging.getLogger("erpplan").debug("site %s failed", site, exc_info=True)
            self._errors[site] = ErpplanError(f"unexpected {type(error).__name__}: {error}")


def as_one_error(errors: Mapping[str, ErpplanError]) -> ErpplanError:
    """For a run in which no site has a plan. It has the first site's exit status."""
    first = next(iter(errors.values()))
    if all(isinstance(error, InputError) for error in errors.values()):
        faults = (fault for error in errors.values() if isinstance(error, InputError) for fault in error.faults)
        return InputError(dict.fromkeys(faults))
    if len(errors) == 1:
        return first
    text = "\n".join(failure_lines(errors))
    if isinstance(first, AccessError):
        return AccessError(text, passing=first.passing)
    kind = next(kind for kind in (InputError, SolverError, ErpplanError) if isinstance(first, kind))
    return kind(text)


def failure_lines(errors: Mapping[str, ErpplanError]) -> list[str]:
    """One for each reason."""
    sites: dict[str, list[str]] = {}
    for site, error in errors.items():
        sites.setdefault(reason_of(error), []).append(site)
    return [f"{sites_label(names)} failed: {reason}" for reason, names in sites.items()]


def reason_of(error: ErpplanError) -> str:
    if isinstance(error, InputError) and len(error.faults) > 1:
        return f"{error.faults[0]}; and {len(error.faults) - 1:,} more, which `erpplan check` lists"
    return redact(str(error))
