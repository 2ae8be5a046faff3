"""A run's warnings, each said once however many sites share it."""

import threading
from collections.abc import Sequence

from erpplan.solving.progress import Progress

MOST_NAMED = 5


def site_label(site: str) -> str:
    return f"site {site}" if site else "the default site"


def sites_label(sites: Sequence[str]) -> str:
    return site_label(sites[0]) if len(sites) == 1 else f"sites {site_list(sites)}"


def site_list(sites: Sequence[str], most: int = MOST_NAMED) -> str:
    more = f" and {len(sites) - most:,} more" if len(sites) > most else ""
    return ", ".join(site or "(default)" for site in sites[:most]) + more


class Warnings:
    """Safe to share between threads."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._sites: dict[str, set[str]] = {}
        self._lock = threading.Lock()

    def add(self, text: str, site: str | None = None) -> None:
        with self._lock:
            if text not in self._sites:
                self._progress.warn(text if site is None else f"{site_label(site)}: {text}")
            self._sites.setdefault(text, set()).update(() if site is None else [site])

    def texts(self) -> tuple[str, ...]:
        """Those of sites come last, and in an order that does not depend on which site ended first."""
        of_sites = sorted((sorted(sites), text) for text, sites in self._sites.items() if sites)
        general = [text for text, sites in self._sites.items() if not sites]
        return (*general, *(f"{sites_label(sites)}: {text}" for sites, text in of_sites))
