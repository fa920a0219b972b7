import ast
import subprocess
import sys
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "microsim"
# Each part may import only those before it.
ORDER = """
    base compiled tabular law population schemes liquidation epdr actuarial econometrics validation impacts
    store study explanation report cli
""".split()  # noqa: SIM905


def test_imports_run_one_way():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if part.startswith("__"):
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("microsim"):
                imported = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                wrong += [(path.name, name) for name in imported if ORDER.index(name) > ORDER.index(part)]
    assert wrong == []


def test_help_waits_for_no_library():
    script = "import sys, microsim.cli; print({'numpy', 'polars', 'duckdb', 'pydantic'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
