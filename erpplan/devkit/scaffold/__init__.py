"""Writes a new plugin package from the templates."""

import re
import shutil
from importlib.metadata import version
from pathlib import Path
from string import Template

from erpplan.core.errors import AccessError, InputError
from erpplan.core.location import Location
from erpplan.plugin_api.hookspecs import API_VERSION
from erpplan.plugin_api.registry import Registry

_TEMPLATES = Path(__file__).with_name("templates")
_NAME = re.compile(r"[a-z][a-z0-9]+(-[a-z0-9]+)*")


def write_plugin(registry: Registry, name: str, kind: str, parent: Path) -> Path:
    """Returns the package's folder, which must not exist yet."""
    name = name.removeprefix("erpplan-")
    _check_name(registry, name, kind)
    folder, module = parent / f"erpplan-{name}", f"erpplan_{name.replace('-', '_')}"
    values = {
        "name": name,
        "kind": kind,
        "module": module,
        "class_name": "".join(word.capitalize() for word in name.split("-")) + kind.capitalize(),
        "api": API_VERSION,
        "version": version("erpplan"),
    }
    sources = {
        "pyproject.toml": "pyproject.toml.txt",
        "README.md": f"{kind}/README.md.txt",
        f"{module}/__init__.py": f"{kind}/plugin.py.txt",
        "tests/test_conformance.py": f"{kind}/tests.py.txt",
    }
    files = {
        path: Template((_TEMPLATES / source).read_text("utf-8")).substitute(values) for path, source in sources.items()
    }
    _write(folder, files)
    return folder


def _check_name(registry: Registry, name: str, kind: str) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a plugin: use two or more lower-case letters and digits, "
            "starting with a letter, and single hyphens between words"
        )
    taken = name in {*registry.solvers, *registry.forecasters} or any(
        plugin.name == name for plugin in registry.plugins
    )
    if kind == "adapter" and not taken:
        try:
            taken = bool(registry.adapter(Location(f"{name}://erp")))
        except InputError:
            taken = False
    if taken:
        raise InputError(f"the name {name!r} is already in use; `erpplan plugins` lists the installed plugins")


def _write(folder: Path, files: dict[str, str]) -> None:
    if folder.exists():
        raise InputError(f"{folder} already exists")
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        raise AccessError(f"cannot create {folder}: {error.strerror}") from error
    try:
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise AccessError(f"cannot write to {folder}: {error.strerror}") from error
