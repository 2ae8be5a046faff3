"""The `erpplan` command. Command modules import their heavy parts only when they run."""

from erpplan.cli.app import main

__all__ = ["main"]
