"""However a file is damaged, it is read or refused with a message."""

import io
import zipfile
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from erpplan import InputError
from tests.support.cases import BASE
from tests.support.files import case_at, folder_of, sheets_of, workbook_of

PIECES = [
    '"',
    ",",
    ";",
    "\n",
    "\r",
    "\t",
    "-",
    ".",
    "/",
    "e9",
    "9" * 30,
    "€",
    "%",
    "(",
    "0",
    " ",
    "T",
    "+25:00",
    "\u0663",
    "<",
    "item",
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3), st.sampled_from(PIECES)), min_size=1, max_size=4)


def damaged(content, edits):
    for share, cut, piece in edits:
        place = int(share * 7919) % (len(content) + 1)
        content = content[:place] + piece.encode() + content[place + cut :]
    return content


@settings(max_examples=15)
@given(st.sampled_from(list(BASE)), EDITS, st.booleans())
def test_a_damaged_text_file(tmp_path_factory, table, edits, skip):
    folder = folder_of(tmp_path_factory.mktemp("csv"), **{table: damaged(BASE[table].encode(), edits)})
    with suppress(InputError):
        assert case_at(folder, skip=skip).tables.has_rows("items")


@settings(max_examples=15)
@given(st.sampled_from(["workbook.xml", "sheet4.xml", "sharedStrings.xml", "styles.xml", "workbook.xml.rels"]), EDITS)
def test_a_damaged_workbook(tmp_path_factory, part, edits):
    path = workbook_of(tmp_path_factory.mktemp("excel") / "in.xlsx", sheets_of())
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), edits) if name.endswith(part) else old.read(name))
    with suppress(InputError):
        assert case_at(path).tables.has_rows("items")
