"""CPU time to preview a change to one order and to export it, from a large book on SQLite.

The peer is what either would take at the least without the run's notes: reading the source.

    python -m benchmarks.single_orders [ITEMS]
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

from erpplan import Location
from erpplan.core.request import Request
from erpplan.jobs.documents import MEDIA_TYPES, order_document
from erpplan.jobs.order_changes import change_order
from erpplan.orders import open_order_book
from erpplan.planning.notes import notes_of
from erpplan.planning.reading import read_case
from erpplan.plugin_api.registry import installed
from erpplan.problems import generators
from erpplan.tables import SourceMapping
from tests.support.cases import write_folder
from tests.support.orders import run


def milliseconds(work):
    start = time.process_time()
    work()
    return 1000 * (time.process_time() - start)


def main():
    with tempfile.TemporaryDirectory() as folder:
        source = write_folder(Path(folder), generators.company(int(sys.argv[1]) if sys.argv[1:] else 20000))
        target = f"sqlite:///{folder}/orders.db"
        result = run(source, target).result
        peer = partial(read_case, installed(), Location.of(source), SourceMapping(), Request(solver="mrp"))
        reading, noting = milliseconds(peer), milliseconds(partial(notes_of, result))
        print(f"reading the source {reading:,.0f} ms, making all notes {noting:,.0f} ms")
        sizes = result.lines["order_id"].value_counts()
        with open_order_book(target) as book:
            for order in sizes.index[[len(sizes) // 2, 0]]:
                line = book.lines(ids=[order]).iloc[0]
                works = {name: partial(order_document, book, order, name) for name in MEDIA_TYPES}
                works["preview"] = partial(
                    change_order, book, order, {line["item"]: 2 * line["quantity"]}, dry_run=True
                )
                times = (
                    f"{name} {median(milliseconds(work) for _ in range(5)):.0f} ms" for name, work in works.items()
                )
                print(f"{sizes[order]} of {len(result.lines):,} lines: {', '.join(times)}")


if __name__ == "__main__":
    main()
