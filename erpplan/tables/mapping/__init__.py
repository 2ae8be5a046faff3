"""A mapping file: how a source with its own names yields the product's tables."""

from erpplan.tables.mapping.source import SourceMapping, load_mapping

__all__ = ["SourceMapping", "load_mapping"]
