"""Samples of the long runs in benchmarks/nightly.py."""

import pytest

from tests.support.faults import KINDS, campaign
from tests.support.servers import PostgresServer
from tests.support.simulation import simulate

pytestmark = pytest.mark.usefixtures("solving_in_process")


def test_night_after_night_no_order_is_lost_or_doubled(postgres_url, tmp_path):
    counts = simulate(postgres_url, tmp_path, nights=14)
    assert min(counts[what] for what in ("orders received", "released by command", "quiet nights")) > 0


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
def test_each_kind_of_fault_leaves_the_old_state_or_the_new(tmp_path):
    with PostgresServer() as server:
        assert campaign(server, tmp_path, range(len(KINDS))).total() == len(KINDS)
