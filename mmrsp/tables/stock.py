"""An item table's stock is the warehouse's. Read as every buyer's `on_hand`, it would silence their deliveries."""

from mmrsp.tables.header import Header


def without_warehouse_stock(header: Header) -> tuple[Header, list[str]]:
    """For a table with a row an item. Only a column that is called `on_hand`, or named so, keeps that role."""
    if not header.has("on_hand") or not header.doubt("on_hand"):
        return header, []
    title = header.cells[header.candidates["on_hand"][0]]
    return header.recast("on_hand"), [warehouse_note(header.grid.source, title, f'use --column "on_hand={title}"')]


def warehouse_note(source: str, title: str, remedy: str) -> str:
    return (
        f"{source}: CHECK: '{title}' is taken for the warehouse's stock, and is not used. "
        f"If every buyer holds that much, {remedy}."
    )
