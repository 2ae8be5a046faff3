"""`erpplan orders`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from erpplan.cli.parameters import MappingFile
from erpplan.core.location import Location

BookTarget = Annotated[
    str, typer.Argument(metavar="TARGET", help="The database that `--write` wrote to.", show_default=False)
]
Ids = Annotated[list[str] | None, typer.Argument(metavar="[ORDER_ID]...", show_default=False)]
Every = Annotated[bool, typer.Option("--all", help="In place of ids: every order that the filters leave.")]
SupplierId = Annotated[str | None, typer.Option(metavar="ID", help="Only this supplier's orders.")]
SiteId = Annotated[str | None, typer.Option(metavar="ID", help="Only this site's orders.")]
PlacedBy = Annotated[str | None, typer.Option(metavar="DATE", help="Only orders to be placed on or before this day.")]
Kinds = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="`purchase`, `transfer`, `make` or `all`. May be repeated.  [default: purchase]"),
]
FromSite = Annotated[str | None, typer.Option(metavar="ID", help="Only the transfers that this site ships.")]
OrderId = Annotated[str, typer.Argument(metavar="ORDER_ID", show_default=False)]
By = Annotated[str, typer.Option(metavar="NAME", help="Who decides.  [default: your login name]", show_default=False)]
Csv = Annotated[bool, typer.Option("--csv", help="Print every column, as CSV.")]


def register(app: typer.Typer) -> None:
    orders = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="List orders, and decide on them.")
    orders.command("list")(list_orders)
    for verb, text in (
        ("approve", "Approve proposed orders: no run will change them. All or none."),
        ("cancel", "Cancel orders: they stop counting as supply and against limits. With --all, the proposed ones."),
        ("release", "Note that the ERP owns these approved orders."),
        ("receive", "Note that these orders' goods are in stock. With --all, released ones that are overdue unseen."),
    ):
        _register_decision(orders, verb, text)
    for command in (edit, reject, holds, lift, link, separate, history, export, send, prepare):
        orders.command()(command)
    app.add_typer(orders, name="orders")


def list_orders(
    target: BookTarget,
    ids: Ids = None,
    status: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="A status, or `all`. May be repeated.  [default: proposed, approved, released]"
        ),
    ] = None,
    supplier: SupplierId = None,
    site: SiteId = None,
    placed_by: PlacedBy = None,
    kind: Kinds = None,
    from_site: FromSite = None,
    lines: Annotated[bool, typer.Option("--lines", help="Show each line. Implied by ids.")] = False,
    csv: Csv = False,
) -> None:
    """Show the orders, the most urgent first."""
    from erpplan.jobs.orders import Filters, listing

    filters = Filters(supplier, site, placed_by, tuple(kind or ()), from_site)
    print(listing(target, ids or [], status or [], filters, lines=lines, csv=csv), end="")
    if not (ids or kind or from_site or supplier or csv):
        _note_other_kinds(target)


def _note_other_kinds(target: str) -> None:
    from erpplan.jobs.orders import other_kinds_note

    if note := other_kinds_note(target):
        print(note, file=sys.stderr)


def _register_decision(orders: typer.Typer, verb: str, text: str) -> None:
    @orders.command(verb, help=text)
    def decision(
        target: BookTarget,
        ids: Ids = None,
        every: Every = False,
        supplier: SupplierId = None,
        site: SiteId = None,
        placed_by: PlacedBy = None,
        kind: Kinds = None,
        from_site: FromSite = None,
        by: By = "",
    ) -> None:
        from erpplan.jobs.orders import Filters, decide

        filters = Filters(supplier, site, placed_by, tuple(kind or ()), from_site)
        print(decide(target, verb, ids or [], filters, every=every, user=by))
        if every and not (kind or from_site or supplier):
            _note_other_kinds(target)


def edit(
    target: BookTarget,
    order: OrderId,
    line: Annotated[
        list[str] | None,
        typer.Option(metavar="ITEM=QUANTITY", help="In purchase units; 0 drops the line. May be repeated."),
    ] = None,
    delivery: Annotated[str | None, typer.Option(metavar="DATE", help="Another delivery date.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Overrule the terms that the change breaks.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show what the change would do.")] = False,
    by: By = "",
) -> None:
    """Approve a proposed order as changed. The next run plans what is left."""
    from erpplan.jobs.orders import edit_order

    print(edit_order(target, order, line or [], delivery, force=force, dry_run=dry_run, user=by))


def reject(
    target: BookTarget,
    order: OrderId,
    item: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Hold only this item back. May be repeated.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The hold's last day.  [default: in 30 days]")
    ] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Shown with the hold.", show_default=False)] = "",
    by: By = "",
) -> None:
    """Cancel an order, and hold its items back from its supplier."""
    from erpplan.jobs.orders import reject_order

    print(reject_order(target, order, item or [], until, reason, by))


def holds(
    target: BookTarget,
    every: Annotated[bool, typer.Option("--all", help="The lifted and expired ones too.")] = False,
    csv: Csv = False,
) -> None:
    """Show which items are held back from which suppliers."""
    from erpplan.jobs.orders import list_holds

    print(list_holds(target, ended=every, csv=csv), end="")


def lift(
    target: BookTarget,
    ids: Annotated[list[str] | None, typer.Argument(metavar="[HOLD_OR_ORDER_ID]...", show_default=False)] = None,
    item: Annotated[str | None, typer.Option(metavar="ID", help="Only this item's holds.")] = None,
    supplier: Annotated[str | None, typer.Option(metavar="ID", help="Only this supplier's holds.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Every hold.")] = False,
    by: By = "",
) -> None:
    """End holds early."""
    from erpplan.jobs.orders import lift_holds

    print(lift_holds(target, ids or [], item, supplier, every=every, user=by))


def link(
    target: BookTarget,
    order: OrderId,
    reference: Annotated[str, typer.Argument(metavar="REFERENCE", help="As in open_orders.", show_default=False)],
    by: By = "",
) -> None:
    """Note that an open order of the ERP is this order, so that it counts once."""
    from erpplan.jobs.orders import link_order

    print(link_order(target, order, reference, by))


def separate(target: BookTarget, order: OrderId, by: By = "") -> None:
    """Note that this order is not the open order or the rise in stock that a run asked about, so it may be sent."""
    from erpplan.jobs.orders import separate_order

    print(separate_order(target, order, by))


def history(target: BookTarget, ids: Ids = None, csv: Csv = False) -> None:
    """Show who decided what, and when."""
    from erpplan.jobs.orders import list_decisions

    print(list_decisions(target, ids or [], csv=csv), end="")


def export(
    target: BookTarget,
    order: OrderId,
    file_format: Annotated[
        str, typer.Option("--format", metavar="NAME", help="pdf, csv, or eml: a mail draft with the PDF.")
    ] = "pdf",
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write it.")] = Path(),
) -> None:
    """Write a purchase order for its supplier, and print the file's path. Nothing is sent."""
    from erpplan.jobs.orders import export_order

    path, warnings = export_order(target, order, file_format, out)
    for text in warnings:
        print(f"warning: {text}", file=sys.stderr)
    print(path)


def send(target: BookTarget, mapping: MappingFile = None) -> None:
    """Hand the approved orders to the ERP now, without waiting for the next run."""
    from erpplan.jobs.orders import send_approved
    from erpplan.tables.mapping import load_mapping

    print(send_approved(target, load_mapping(mapping)))


def prepare(target: BookTarget) -> None:
    """Create or upgrade the order book's tables, so that runs need no right to."""
    from erpplan.orders import open_order_book

    with open_order_book(target) as book:
        book.prepare()
    print(f"The order book in {Location(target)} is ready")
