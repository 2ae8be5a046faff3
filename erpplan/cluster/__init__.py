"""Errands on the workers of a Dask cluster."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from erpplan.errors import InputError
from erpplan.registry import Registry
from erpplan.solving.workers import Workers


@contextmanager
def cluster_workers(address: str, cores: int, registry: Registry, warn: Callable[[str], None]) -> Iterator[Workers]:
    """`cores` is how many workers the address `local` starts."""
    if not (find_spec("distributed") and find_spec("cryptography")):
        raise InputError("a cluster needs erpplan's extra `cluster`: in its checkout, run pip install '.[cluster]'")
    from erpplan.cluster.connection import connected
    from erpplan.cluster.executor import ClusterExecutor
    from erpplan.cluster.roster import Roster
    from erpplan.cluster.versions import Requirements
    from erpplan.cluster.workers import ClusterWorkers

    with connected(address, cores) as client:
        roster = Roster(client, Requirements.of(registry), warn)
        with ClusterExecutor(client, roster) as executor:
            yield ClusterWorkers(executor, roster)
