"""Replaces an instance file whole, or not at all."""

from pathlib import Path

from erpplan import AccessError, InputError
from erpplan.tables import Tables, instance_text, read_instance, replace_file


def write_instance(path: Path, tables: Tables) -> None:
    content = instance_text(tables).encode()
    try:
        if path.exists() and (size := path.stat().st_size):
            if size == len(content) and path.read_bytes() == content:
                return
            read_instance(path)
    except OSError as error:
        raise AccessError(f"cannot write {path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{error.faults[0]}; {path.name} is left as it is, so delete it or name another") from None
    replace_file(path, content)
