"""How much input is read. Each limit lies well above real use; past it, a run is refused at once."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InputLimits:
    file_bytes: int = 1_000_000_000
    unpacked_bytes: int = 2_000_000_000
    """Of a workbook, which is a zip archive."""
    rows: int = 30_000_000
    columns: int = 16_384
    """As many as a sheet has."""
    cells: int = 200_000_000
    """Of one file: rows times columns, empty ones included."""
    sheet_cells: int = 40_000_000
    cell_characters: int = 32_767
    """As much as a workbook's cell holds."""
    horizon_days: int = 36_600


LIMITS = InputLimits()
"""The sizes past which input is refused."""
