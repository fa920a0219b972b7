"""What a program can rely on, one fact to a line: python tests/release/interface.py > interface.txt

It describes whichever microsim is imported, so it uses nothing that a release lacks.
"""

import inspect
import tempfile
from importlib import import_module
from pathlib import Path

import pydantic
import typer

import microsim
from microsim.cli import app
from microsim.law import describe

# Those that the manual names. A module without `__all__` promises the names given here.
MODULES = {
    "microsim": (),
    "microsim.actuarial": (),
    "microsim.actuarial.charts": ("save_chart",),
    "microsim.econometrics": (),
    "microsim.law.describe": (
        "around_measure",
        "contents",
        "differences",
        "history",
        "legislations",
        "measure_differences",
        "measures",
    ),
    "microsim.population.mortality": ("Mortality", "death_probabilities", "life_expectancy_at_60"),
    "microsim.population.synthetic": ("Synthetic",),
    "microsim.report.image": ("write_image",),
}
_PLAIN = (bool, int, float, str, tuple, type(None))


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield f"command {name} needs {[one.name for one in command.params if one.required]}"
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        yield from (f"command {name} argument {at} {one.name}" for at, one in enumerate(arguments))
        for option in (one for one in command.params if one not in arguments):
            for flag in option.opts + option.secondary_opts:
                yield f"command {name} {flag} = {getattr(option.default, 'value', option.default)}"
            for choice in getattr(option.type_descriptor.annotation, "__members__", {}).values():
                yield f"command {name} {option.opts[0]} {choice.value}"


def calls(name, function):
    arguments = inspect.signature(function).parameters.values()
    needed = [one.name for one in arguments if one.default is one.empty and "VAR" not in one.kind.name]
    yield f"call {name} needs {needed}"
    for position, one in enumerate(arguments):
        place = "by name" if one.kind is one.KEYWORD_ONLY else f"at {position}"
        default = f" = {one.default!r}" if isinstance(one.default, _PLAIN) else ""
        yield f"call {name} {one.name} {place}{default}"


def keys(name, model):
    yield f"key {name} needs {[key for key, field in model.model_fields.items() if field.is_required()]}"
    for key, field in model.model_fields.items():
        yield f"key {name}.{key}" + (f" = {field.default!r}" if isinstance(field.default, _PLAIN) else "")
        for inner in (field.annotation, *getattr(field.annotation, "__args__", ())):
            for kind in (inner, *getattr(inner, "__args__", ())):
                if isinstance(kind, str):
                    yield f"key {name}.{key} {kind}"
                elif isinstance(kind, type) and issubclass(kind, pydantic.BaseModel):
                    yield from keys(f"{name}.{key}", kind)


def members(name, thing):
    yield f"name {name}"
    if inspect.isfunction(thing):
        yield from calls(name, thing)
    elif inspect.isclass(thing) and not issubclass(thing, Exception):
        is_model = issubclass(thing, pydantic.BaseModel)
        yield from keys(name, thing) if is_model else calls(name, thing)
        for member, value in inspect.getmembers(thing):
            is_ours = "microsim" in str(getattr(getattr(value, "fget", value), "__module__", ""))
            if is_ours and not member.startswith("_"):
                yield from calls(f"{name}.{member}", value) if callable(value) else [f"name {name}.{member}"]


def python():
    for path, names in MODULES.items():
        module = import_module(path)
        for name in names or module.__all__:
            yield from members(f"{path}.{name}", getattr(module, name))


def law():
    for topic, name, unit, read_at in describe.contents()["topic", "parameter", "unit", "read_at"].rows():
        yield f"parameter {name} {unit} {read_at} {topic}"
    for name, measure in describe.legislations()["legislation", "measure"].rows():
        yield f"legislation {name} {measure}"


def tables(folder):
    study = microsim.Study(regression=[], population={"people": 200, "cohorts": [1950, 1950]})
    grid = microsim.Sweep(study=study, grid={"valuation.discount_rate": [0.01]})
    files = {
        layout: microsim.run(study.updated(layout=layout), out=folder / f"{layout}.duckdb")
        for layout in ("plain", "packed")
    } | {"sweep": microsim.sweep(grid, out=folder / "sweep.duckdb")}
    for kind, results in files.items():
        listed = "SELECT table_name, column_name, data_type FROM information_schema.columns"
        for table, column, sql_type in results.sql(listed).rows():
            if table != "packed_outcomes":  # internal, as its comment says
                yield f"column {kind} {table}.{column} {sql_type.split('(')[0]}"


def frames():
    persons, careers = microsim.generate(50)
    explanation = microsim.explain(1, persons=persons, careers=careers)
    found = {"persons": persons, "careers": careers, "liquidate": microsim.liquidate(persons, careers)}
    found |= {f"explain.{name}": getattr(explanation, name) for name in ("career", "years", "steps")}
    for name, frame in found.items():
        yield from (f"frame {name}.{column} {kind}" for column, kind in frame.schema.items())


def interface(folder):
    return {*commands(), *python(), *law(), *tables(folder), *frames()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(sorted(interface(Path(scratch)))))
