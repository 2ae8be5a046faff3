"""How long a daily history takes to read, validate and split by site, beside pandas reading it and checking nothing.

python -m benchmarks.long_history [--items 20000] [--folder FOLDER] [csv] [frames] [postgres]

Each item sells on 46% of the days of three years, at one of four sites, and one in twenty is no longer in `items`.
Each reading has a process of its own. The files are kept in FOLDER for the next run, if one is named.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import psycopg

from erpplan import Location
from erpplan.core.request import Request
from erpplan.planning.reading import case_from, read_case
from erpplan.plugin_api.registry import installed
from erpplan.plugin_api.sources import read_given
from erpplan.tables import SourceMapping
from erpplan.tables.sites import at_each
from tests.support.servers import PostgresServer

DAYS, SHARE_OF_DAYS, SITES = 1095, 0.46, 4
COLUMNS = {"history": "item text, date date, quantity numeric, site text"}


def write_files(folder: Path, count: int) -> None:
    random, names = np.random.default_rng(1), [f"SKU-{number:06}" for number in range(count)]
    folder.mkdir(parents=True, exist_ok=True)
    kept = pd.DataFrame({"item": [name for number, name in enumerate(names) if number % 20]})
    kept.to_csv(folder / "items.csv", index=False)
    kept.assign(supplier="S", unit_price=5).to_csv(folder / "offers.csv", index=False)
    (folder / "suppliers.csv").write_text("supplier\nS\n")
    (folder / "settings.csv").write_text("name,value\nas_of,2027-01-04\n")
    ends = np.array([[f",{size},WH{site}\n" for size in range(60)] for site in range(SITES)], object)
    starts = np.array([f"{name}," for name in names], object)
    with (folder / "history.csv").open("w") as file:
        file.write("item,date,quantity,site\n")
        for day in pd.date_range(end="2027-01-03", periods=DAYS):
            sold = np.flatnonzero(random.random(count) < SHARE_OF_DAYS)
            file.write("".join(starts[sold] + str(day.date()) + ends[sold % SITES, random.integers(1, 60, len(sold))]))


def load(folder: Path, url: str) -> None:
    with psycopg.connect(url) as connection:
        for path in folder.iterdir():
            with path.open("rb") as file:
                texts = ", ".join(f"{name} text" for name in file.readline().decode().strip().split(","))
                connection.execute(f"CREATE TABLE {path.stem} ({COLUMNS.get(path.stem, texts)})")
                with connection.cursor().copy(f"COPY {path.stem} FROM STDIN (FORMAT csv)") as copy:
                    while block := file.read(2**20):
                        copy.write(block)


def ours(place: str, as_frames: bool) -> Callable[[], int]:
    frames = {path.stem: pd.read_csv(path) for path in Path(place).iterdir()} if as_frames else {}
    if frames:
        frames["history"]["date"] = pd.to_datetime(frames["history"]["date"])

    def work() -> int:
        request, mapping = Request(solver="mrp"), SourceMapping()
        if frames:
            case = case_from(read_given(frames, mapping), request)
        else:
            case = read_case(installed(), Location(place), mapping, request)
        assert len(dict(at_each(case.tables, case.sites))) == SITES
        return case.row_counts["history"]

    return work


def peer(place: str, _: bool) -> Callable[[], int]:
    if "://" in place:
        return lambda: len(pd.read_sql("SELECT * FROM history", place.replace("://", "+psycopg://", 1)))
    return lambda: len(pd.read_csv(Path(place, "history.csv"), dtype=str, keep_default_na=False))


def measured(prepare: Callable[[str, bool], Callable[[], int]], place: str, as_frames: bool) -> tuple[int, str]:
    work = prepare(place, as_frames)
    start = time.process_time()
    rows = work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return rows, f"{time.process_time() - start:.2f} s, {peak:.2f} GB"


def compare(label: str, place: str, *, as_frames: bool = False) -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows, taken = pool.apply(measured, (ours, place, as_frames))
        beside = "" if as_frames else pool.apply(measured, (peer, place, as_frames))[1]
    print(f"| {label} | {rows:,} | {taken} | {beside} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sources", nargs="*", default=["csv", "frames", "postgres"])
    parser.add_argument("--items", type=int, default=20_000)
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.folder or Path(scratch)) / str(arguments.items)
        if not folder.exists():
            write_files(folder, arguments.items)
        print("| Source | Rows | Read, validated and split | Read by pandas |\n|---|---|---|---|")
        if "csv" in arguments.sources:
            compare("CSV", str(folder))
        if "frames" in arguments.sources:
            compare("DataFrames", str(folder), as_frames=True)
        if "postgres" in arguments.sources:
            with PostgresServer() as server:
                load(folder, url := server.new_database())
                compare("PostgreSQL", url)


if __name__ == "__main__":
    main()
