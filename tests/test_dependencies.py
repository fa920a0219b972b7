"""What the package imports and what `pyproject.toml` declares are the same."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
USED_BY_ALTAIR = {"vl-convert-python"}  # to save charts


def names(requirements):
    """An extra such as `dask[distributed]` brings the package of that name, which is the one imported."""
    return {canonicalize_name(name) for r in map(Requirement, requirements) for name in r.extras or [r.name]}


def imported(nodes):
    modules = set()
    for node in nodes:
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules.add(node.module)
    roots = {module.split(".")[0] for module in modules} - {*sys.stdlib_module_names, "microsim"}
    providers = packages_distributions()
    return {canonicalize_name(providers[root][0]) for root in roots}


def modules():
    return [ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "microsim").rglob("*.py")]


def test_imports_and_declarations_agree():
    declared = names(PROJECT["dependencies"]).union(
        *(names(EXTRAS[name]) for name in EXTRAS if name != "dev")
    )
    assert imported(node for module in modules() for node in ast.walk(module)) | USED_BY_ALTAIR == declared


def test_no_module_needs_an_extra_to_load():
    assert imported(node for module in modules() for node in module.body) <= names(PROJECT["dependencies"])


def test_developers_get_every_extra():
    (own,) = (r for r in map(Requirement, EXTRAS["dev"]) if r.name == "microsim")
    assert own.extras == set(EXTRAS) - {"dev"}
