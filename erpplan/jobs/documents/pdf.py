"""A purchase order on A4 pages."""

import unicodedata
from collections.abc import Callable
from functools import cache
from html import escape
from importlib.resources import files
from io import BytesIO
from threading import Lock
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, KeepTogether, LongTable, Paragraph, SimpleDocTemplate, Spacer, Table

from erpplan.core.decimals import decimal_text
from erpplan.core.wording import money_text, price_text
from erpplan.jobs.documents.purchase_order import Party, PurchaseOrder

_PLAIN, _BOLD = "Roboto-Regular", "Roboto-Bold"
_SIZE, _LEADING, _MARGIN, _PADDING = 9, 12, 50, 4
_WIDTH = A4[0] - 2 * _MARGIN
_FRAME_PADDING = 6  # that the template adds inside its margins
_GREY, _RULE, _RED = HexColor("#555555"), HexColor("#cccccc"), HexColor("#b3261e")
_GRID: list[Any] = [
    ("FONT", (0, 0), (-1, -1), _PLAIN, _SIZE, _LEADING),
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("LEFTPADDING", (0, 0), (-1, -1), _PADDING),
    ("RIGHTPADDING", (0, 0), (-1, -1), _PADDING),
]
# Each column's widest, and whether it is set to the right. The name takes what is left.
_COLUMNS = {
    "No.": (36, True),
    "Item": (100, False),
    "Name": (0, False),
    "Quantity": (70, True),
    "Unit": (50, False),
    "Unit price": (75, True),
    "Amount": (85, True),
}
_LOCK = Lock()  # documents share the fonts, which are read as files while one is saved


def order_pdf(order: PurchaseOrder, warn: Callable[[str], None]) -> bytes:
    content = BytesIO()
    with _LOCK:
        layout = _Layout(order)
        story = [*layout.head(), layout.lines(), layout.totals()]
        if layout.lacking:
            codes = ", ".join(map(_code, sorted(layout.lacking)))
            warn(f"the PDF's font lacks {codes}, so it shows these numbers; the CSV has the characters")
            story += [Spacer(0, 12), layout.text("[U+…] is the Unicode number of a character that this font lacks.")]
        side = _MARGIN - _FRAME_PADDING
        template = SimpleDocTemplate(
            content, pagesize=A4, leftMargin=side, rightMargin=side, topMargin=_MARGIN, bottomMargin=_MARGIN + 6,
            title=layout.title, author=order.buyer.name, subject="", creator="erpplan", lang="en",
            initialFontName=_PLAIN,
        )  # fmt: skip
        template.build(story, onFirstPage=layout.footer, onLaterPages=layout.footer, canvasmaker=_CountedPages)
    return content.getvalue()


@cache
def _printable() -> frozenset[str]:
    """Loads the fonts, and gives the characters that both have."""
    fonts = [
        TTFont(name, BytesIO((files("font_roboto") / "files" / f"{name}.ttf").read_bytes())) for name in (_PLAIN, _BOLD)
    ]
    for font in fonts:
        registerFont(font)
    plain, bold = ({chr(code) for code, glyph in font.face.charToGlyph.items() if glyph} for font in fonts)
    return frozenset(filter(str.isprintable, plain & bold))


def _code(character: str) -> str:
    return f"[U+{ord(character):04X}]"


class _CountedPages(Canvas):
    """Each page refers to a form with its number, which is drawn once the last page is known."""

    def save(self) -> None:
        count = self.getPageNumber() - 1
        for page in range(1, count + 1):
            self.beginForm(f"page{page}")
            self.setFont(_PLAIN, 8)
            self.setFillColor(_GREY)
            self.drawRightString(A4[0] - _MARGIN - _PADDING, _MARGIN - 14, f"Page {page} of {count}")
            self.endForm()
        super().save()


class _Layout:
    def __init__(self, order: PurchaseOrder) -> None:
        self._order, self._known = order, _printable()
        self.lacking: set[str] = set()
        self.title = self._shown(f"Purchase order {order.order_id}" + (f" ({order.mark})" if order.mark else ""))

    def _shown(self, text: str) -> str:
        """On one line, with a number for each character that cannot be printed."""
        text = " ".join(unicodedata.normalize("NFC", text).split())
        if lacking := set(text) - self._known:
            self.lacking |= lacking
            return text.translate({ord(each): _code(each) for each in lacking})
        return text

    def text(self, text: str, font: str = _PLAIN, size: int = _SIZE, **style: Any) -> Paragraph:
        """The only maker of paragraphs, since they read markup."""
        look = ParagraphStyle("", fontName=font, fontSize=size, leading=size * _LEADING / _SIZE, **style)
        return Paragraph(escape(self._shown(text), quote=False), look)

    def _party(self, label: str, party: Party) -> list[Flowable]:
        tax_id = party.tax_id and f"Tax ID {party.tax_id}"
        facts = [self.text(line) for line in (*party.address.splitlines(), party.email, party.phone, tax_id) if line]
        if not (party.name or facts):
            return [Spacer(0, 0)]
        return [self.text(label, size=8, textColor=_GREY), self.text(party.name, _BOLD), *facts]

    def head(self) -> list[Flowable]:
        order = self._order
        title = [self.text("Purchase order", _BOLD, 20)]
        if order.mark:
            why = "not approved" if order.mark == "DRAFT" else "do not deliver"
            title.append(self.text(f"{order.mark}: {why}", _BOLD, 13, textColor=_RED))
        facts = {"Order number": order.order_id, "Order date": order.order_date, "Delivery date": order.delivery_date}
        cells = [
            [self.text(label, size=8, textColor=_GREY), self.text(str(fact), _BOLD)] for label, fact in facts.items()
        ]
        parties = {"Supplier": order.supplier, "Buyer": order.buyer, "Deliver to": order.deliver_to}
        rows: list[list[Any]] = [[title, "", ""], cells, [self._party(*each) for each in parties.items()]]
        style = [*_GRID, ("SPAN", (0, 0), (-1, 0)), ("BOTTOMPADDING", (0, 0), (-1, -1), 14)]
        return [Table(rows, [_WIDTH / 3] * 3, style=style, splitInRow=1)]

    def lines(self) -> Flowable:
        rows = [
            [str(number), item, name, decimal_text(quantity), unit, price_text(price), money_text(amount)]
            for number, (item, name, quantity, unit, price, amount) in enumerate(self._order.lines.to_numpy(), 1)
        ]
        columns, widths = [], []
        for (label, (widest, is_right)), texts in zip(_COLUMNS.items(), zip(*rows, strict=True), strict=True):
            shown = [self._shown(text) for text in texts]
            needs = [stringWidth(text, _PLAIN, _SIZE) + 2 * _PADDING for text in shown]
            columns.append((shown, needs, TA_RIGHT if is_right else TA_LEFT))
            widths.append(min(widest, max(*needs, stringWidth(label, _BOLD, _SIZE) + 2 * _PADDING) + 4))
        widths[list(_COLUMNS).index("Name")] = _WIDTH - sum(widths)
        # A plain string is drawn as it is, and much faster than a paragraph, but does not wrap.
        cells = [
            [
                text if need <= width else self.text(text, alignment=side)
                for text, need in zip(shown, needs, strict=True)
            ]
            for (shown, needs, side), width in zip(columns, widths, strict=True)
        ]
        style = [
            *_GRID,
            *(("ALIGN", (at, 0), (at, -1), "RIGHT") for at, (_, right) in enumerate(_COLUMNS.values()) if right),
            ("FONT", (0, 0), (-1, 0), _BOLD, _SIZE, _LEADING),
            ("BACKGROUND", (0, 0), (-1, 0), HexColor("#eeeeee")),
            ("LINEBELOW", (0, 0), (-1, -1), 0.4, _RULE),
        ]
        body = [list(_COLUMNS), *map(list, zip(*cells, strict=True))]
        return LongTable(body, widths, style=style, repeatRows=1, splitInRow=1)

    def totals(self) -> Flowable:
        order = self._order
        total = self._shown(money_text(order.total, order.currency))
        style = [*_GRID, ("ALIGN", (0, 0), (-1, -1), "RIGHT"), ("FONT", (0, 0), (-1, -1), _BOLD, 10, 14)]
        width = max(90, stringWidth(total, _BOLD, 10) + 2 * _PADDING)
        row = Table([["Total", total]], [_WIDTH - width, width], style=style)
        remarks = [
            self.text(text, leftIndent=_PADDING, spaceAfter=6) for text in (order.charge, order.approval) if text
        ]
        return KeepTogether([Spacer(0, 4), row, Spacer(0, 14), *remarks])

    def footer(self, canvas: Canvas, _: object) -> None:
        canvas.saveState()
        canvas.setFont(_PLAIN, 8)
        canvas.setFillColor(_RED if self._order.mark else _GREY)
        canvas.drawString(_MARGIN + _PADDING, _MARGIN - 14, self.title)
        canvas.doForm(f"page{canvas.getPageNumber()}")
        canvas.restoreState()
