"""The public API as text, a line for each name. `python -m tests.support.public_api` pins it anew."""

import ast
import dataclasses
import inspect
import pkgutil
import re
import textwrap
from functools import cache, cached_property
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import pydantic

from erpplan.plugin_api import hookspecs

PINNED = Path(__file__).parents[1] / "plugins/public_api.txt"
PUBLIC_MODULES = (
    "erpplan",
    "erpplan.databases",
    "erpplan.orders",
    "erpplan.problems.budget",
    "erpplan.problems.replenishment",
    "erpplan.problems.scheduling",
    "erpplan.remote",
    "erpplan.tables",
    "erpplan.testing",
    "erpplan.toolkit",
)
HOST_ONLY = "Host only."
"""A member of a public class is not promised if its docstring, or that of the member it overrides, starts so."""
_TUNED = ("erpplan.toolkit.MANY_SLOTS",)
"""Their names are promised, but not their values."""
_SPECIAL = ("__init__", "__getitem__", "__enter__", "__iter__", "__call__")


def public_api():
    lines, first_named = [], {}
    for module in map(import_module, PUBLIC_MODULES):
        for name in sorted(module.__all__):
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            if _is_ours(value) and first_named.setdefault(value, path) != path:
                lines.append(f"{path} = {first_named[value]}")
            else:
                lines += _describe(path, value)
    for found in pkgutil.iter_modules(hookspecs.__path__, "erpplan.plugin_api.hookspecs."):
        for name, hook in vars(import_module(found.name)).items():
            if hasattr(hook, "erpplan_spec"):
                lines.append(f"hook {name}{_signature(hook)}")
    return lines


def _is_ours(value):
    return (inspect.isclass(value) or inspect.isfunction(value)) and value.__module__.startswith("erpplan")


def _describe(path, value):
    value = getattr(value, "py_func", value)
    if not _is_ours(value):
        return [f"{path} = {value!r}" if isinstance(value, int | str) and path not in _TUNED else path]
    if inspect.isfunction(value):
        return [path + _signature(value)]
    bases = [base.__name__ for base in value.__bases__ if base is not object]
    hidden = host_only(value)
    fields = (field for field in _fields(value) if field.partition(":")[0] not in hidden)
    lines = [f"{path}: class({', '.join(bases)})", *(f"{path}.{field}" for field in fields)]
    own = {name: member for owner in reversed(value.__mro__) if _is_ours(owner) for name, member in vars(owner).items()}
    for name, member in sorted(own.items()):
        member = getattr(member, "__func__", member)
        if name in hidden or (name.startswith("_") and name not in _SPECIAL):
            continue
        if isinstance(member, property | cached_property):
            lines.append(f"{path}.{name}: {_signature(getattr(member, 'fget', None) or member.func).split('-> ')[-1]}")
        elif inspect.isfunction(member) and _is_ours(member) and not (name == "__init__" and _is_record(value)):
            abstract = " (abstract)" if getattr(member, "__isabstractmethod__", False) else ""
            lines.append(f"{path}.{name}{_signature(member)}{abstract}")
    return lines


def host_only(cls):
    names = set()
    for owner in filter(_is_ours, cls.__mro__):
        for node, following in pairwise([*_parsed(owner).body, None]):
            if isinstance(node, ast.FunctionDef) and _is_marked(node.body[0]):
                names.add(node.name)
            elif isinstance(node, ast.AnnAssign) and _is_marked(following):
                names.add(node.target.id)
    return names


def public_classes():
    exported = (getattr(module, name) for module in map(import_module, PUBLIC_MODULES) for name in module.__all__)
    return [value for value in exported if inspect.isclass(value) and _is_ours(value)]


def _is_marked(node):
    return isinstance(node, ast.Expr) and str(getattr(node.value, "value", "")).startswith(HOST_ONLY)


def _is_record(cls):
    return dataclasses.is_dataclass(cls) or issubclass(cls, tuple | pydantic.BaseModel)


def _fields(cls):
    """In their order, which positional arguments rely on; then what `__init__` sets."""
    for node in _parsed(cls).body:
        if isinstance(node, ast.AnnAssign) and not node.target.id.startswith("_"):
            yield f"{node.target.id}: {ast.unparse(node.annotation)}{' = ...' if node.value else ''}"
        elif isinstance(node, ast.FunctionDef) and node.name == "__init__":
            stored = (n for n in ast.walk(node) if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store))
            own = {each.attr for each in stored if ast.unparse(each.value) == "self"}
            yield from sorted(name for name in own if not name.startswith("_"))


def _signature(function):
    """From the source, so that it is the same under any version of Python and of the libraries."""
    node = _parsed(function)
    returns = f" -> {ast.unparse(node.returns)}" if node.returns else ""
    return re.sub(r"^\((self|cls)\b(, )?", "(", f"({ast.unparse(node.args)}){returns}")


@cache
def _parsed(value):
    return ast.parse(textwrap.dedent(inspect.getsource(value))).body[0]


if __name__ == "__main__":
    PINNED.write_text("\n".join(public_api()) + "\n", encoding="utf-8")
