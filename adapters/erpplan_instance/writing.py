"""Replaces an instance file whole, or not at all."""

import os
import shutil
from pathlib import Path
from uuid import uuid4

from erpplan import AccessError, InputError
from erpplan.tables import Tables, instance_text, read_instance


def write_instance(path: Path, tables: Tables) -> None:
    content = instance_text(tables).encode()
    try:
        if path.exists() and (size := path.stat().st_size):
            if size == len(content) and path.read_bytes() == content:
                return
            _require_ours(path)
        _replace(path.resolve(), content)
    except OSError as error:
        raise AccessError(f"cannot write {path}: {error.strerror}") from error


def _require_ours(path: Path) -> None:
    try:
        read_instance(path)
    except InputError as error:
        raise InputError(f"{error.faults[0]}; {path.name} is left as it is, so delete it or name another") from None


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
