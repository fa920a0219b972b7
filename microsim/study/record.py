"""The study as asked for, and as its results file records it."""

import hashlib
import json
import os
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import polars as pl

from microsim.base.errors import InputError
from microsim.base.settings import check
from microsim.base.version import __version__
from microsim.law import LEGISLATIONS, Reform
from microsim.store.results import Results, is_duckdb
from microsim.store.schema import FORMAT_VERSION
from microsim.study.settings import Study


def resolve_study(
    study: Study | str | os.PathLike[str] | None,
    people: int | str | None = None,
    seed: int | None = None,
    reforms: Sequence[Reform | str | os.PathLike[str]] = (),
    persons: Any = None,
    careers: Any = None,
) -> Study:
    """A study, with the arguments of `run` written into it."""
    if study is None:
        study = Study()
    elif not isinstance(study, Study):
        is_results = Path(study).is_file() and os.access(study, os.R_OK) and is_duckdb(Path(study))
        study = _to_replay(Results(study), persons is not None) if is_results else Study.from_file(study)
    population = dict(study.population)
    if isinstance(persons, str | os.PathLike) and isinstance(careers, str | os.PathLike):
        population |= {"persons": Path(persons).absolute(), "careers": Path(careers).absolute()}
    elif persons is not None or careers is not None:
        population |= {"persons": None, "careers": None}
    if people is not None:
        if population["persons"] or persons is not None or study.awarded:
            raise InputError("people is the size of a generated population, and this study reads its own")
        population["people"] = people
    added = [reforms] if isinstance(reforms, str | os.PathLike | Reform) else reforms
    added = [reform if isinstance(reform, Reform) else Reform.from_file(Path(reform)) for reform in added]
    changes = {"population": population, "reforms": [*study.reforms, *added]}
    return check(Study, dict(study) | changes | ({} if seed is None else {"seed": seed}), "study")


def stored_study(results: Results) -> Study:
    """The study that wrote a results file."""
    if "persons" not in results.tables()["name"]:
        raise InputError(f"{results.path}: holds a sweep, not a study")
    config = results.sql("SELECT config FROM study").item()
    return check(Study, json.loads(config), f"{results.path}, table study")


def _to_replay(results: Results, has_people: bool) -> Study:
    study = stored_study(results)
    origin, inputs = results.sql("SELECT population, inputs FROM study").row(0)
    if origin == "frames" and not has_people:
        raise InputError(f"{results.path}: its people were given as frames; pass them again to replay it")
    for path, digest in json.loads(inputs).items():
        if not has_people and _digest(Path(path)) != digest:
            raise InputError(f"{results.path}: cannot be replayed, as {path} has changed or is gone")
    return study


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def input_digests(study: Study) -> dict[str, str | None]:
    files = [study.population.persons, study.population.careers]
    files += [*study.mortality.files(), *study.survey.mortality.files()]
    files += [study.awarded.file, study.awarded.persons] if study.awarded else []
    return {str(path): _digest(path) for path in files if path}


def described(study: Study, origin: str, people: int) -> dict[str, pl.DataFrame]:
    """The tables `study` and `legislations`."""
    row = {
        "format_version": FORMAT_VERSION,
        "engine_version": __version__,
        "created": datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        "title": study.title,
        "seed": study.seed,
        "population": origin,
        "people": people,
        "price_year": study.valuation.price_year,
        "config": study.model_dump_json(),
        "inputs": json.dumps(input_digests(study)),
    }
    bases = study.bases()
    laws = [
        (law.name, position, law.title, bases.get(law.name), law.name not in LEGISLATIONS)
        for position, law in enumerate(study.laws(), 1)
    ]
    names = ["legislation", "position", "title", "base", "is_reform"]
    return {"study": pl.DataFrame([row]), "legislations": pl.DataFrame(laws, names, orient="row")}
