"""Tryton's JSON, which tags the types that JSON lacks."""

import gzip
import json
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

_DAY = ("year", "month", "day")
_GZIP_MAGIC = b"\x1f\x8b"


def encode(value: object) -> bytes:
    return json.dumps(value, default=_tagged, allow_nan=False).encode()


def decode(body: bytes) -> Any:
    # trytond labels every long reply as gzip, whether or not it compressed it.
    return json.loads(gzip.decompress(body) if body.startswith(_GZIP_MAGIC) else body, object_hook=_untagged)


def _tagged(value: object) -> dict[str, object]:
    if isinstance(value, Decimal):
        return {"__class__": "Decimal", "decimal": str(value)}
    if isinstance(value, timedelta):
        return {"__class__": "timedelta", "seconds": value.total_seconds()}
    if isinstance(value, date) and not isinstance(value, datetime):
        return {"__class__": "date", **{part: getattr(value, part) for part in _DAY}}
    raise TypeError(f"Tryton takes no {type(value).__name__}")


def _untagged(value: dict[str, Any]) -> object:
    match value.get("__class__"):
        case "Decimal":
            return Decimal(value["decimal"])
        case "timedelta":
            return timedelta(seconds=value["seconds"])
        case "date":
            return date(*(value[part] for part in _DAY))
    return value
