"""Running a sweep into one results file."""

import json
import os
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import polars as pl

from microsim.base.version import __version__
from microsim.population.blocks import SEGMENT_PEOPLE
from microsim.store import sweep_tables
from microsim.store.impact_tables import INDICATORS
from microsim.store.results import Results
from microsim.store.schema import FORMAT_VERSION
from microsim.store.writer import ResultsWriter
from microsim.study.sweeps.idle import warn_of_idle_settings
from microsim.study.sweeps.settings import Sweep
from microsim.study.sweeps.solve import on_step, solve, steps_in_one
from microsim.study.sweeps.summaries import Checkpoints
from microsim.study.workers import Progress, Workers


def sweep(
    sweep: Sweep | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] = "sweep.duckdb",
    overwrite: bool = False,
    threads: int | None = None,
    chunk_size: int = SEGMENT_PEOPLE,
    scheduler: str | None = None,
    progress: Progress = lambda *_: None,
) -> Results:
    """Run a study at each point of a grid and for each seed. The same call resumes an interrupted one."""
    plan = sweep if isinstance(sweep, Sweep) else Sweep.from_file(sweep)
    points, seeds = plan.points(), plan.all_seeds
    _check_every_point(plan)
    warn_of_idle_settings(plan)
    described = _points_table(points)
    tables = sweep_tables.tables(
        {name: kind == pl.Float64 for name, kind in described.drop("point").schema.items()}
    )
    with ResultsWriter(out, overwrite=overwrite, tables=tables, threads=threads) as writer:
        checkpoints = Checkpoints(Path(out), Workers(threads, chunk_size, scheduler))
        found: dict[str, list[pl.DataFrame]] = defaultdict(list)
        for number, point in enumerate(points, 1):
            for position, seed in enumerate(seeds):
                progress("Running the grid", (number - 1) * len(seeds) + position, len(points) * len(seeds))
                for table, frame in _run(plan, point, seed, checkpoints).items():
                    if frame.height:
                        found[table].append(frame.with_columns(point=number, seed=pl.lit(seed, pl.Int64)))
        frames = {table: pl.concat(parts, how="vertical_relaxed") for table, parts in found.items()}
        if "group_impacts" in frames:
            frames["intervals"] = intervals(frames["group_impacts"])
        for table, frame in (
            frames | {"points": described, "study": _study_table(plan, checkpoints.reused)}
        ).items():
            writer.append(table, frame)
    checkpoints.clear()
    return Results(out)


def _check_every_point(plan: Sweep) -> None:
    """A bad value is refused before the first run, not after the others."""
    for seed in plan.all_seeds[1:]:
        plan.study.updated(seed=seed)
    for point in plan.points():
        ends: list[dict[str, Any]] = [{}]
        if wanted := plan.solve:
            ends = [{wanted.key: on_step(end, steps_in_one(wanted.key))} for end in wanted.between]
        for end in ends:
            plan.study_at(point | end, plan.all_seeds[0])


def _run(plan: Sweep, point: dict[str, Any], seed: int, checkpoints: Checkpoints) -> dict[str, pl.DataFrame]:
    if plan.solve is None or plan.reform is None:
        return checkpoints.summaries(plan.study_at(point, seed))
    key = plan.solve.key

    def summaries_at(value: float) -> dict[str, pl.DataFrame]:
        return checkpoints.summaries(plan.study_at(point | {key: value}, seed))

    solution = solve(plan.solve, plan.reform.name, lambda value: summaries_at(value)["group_impacts"])
    row = {"key": key, "indicator": plan.solve.indicator, **solution._asdict()}
    return summaries_at(solution.value) | {"solutions": pl.DataFrame([row])}


def intervals(impacts: pl.DataFrame) -> pl.DataFrame:
    """Student's 95 % interval for the mean over seeds."""
    from scipy.special import stdtrit  # slow to import

    keys = ["point", "reform", "dimension", "level"]
    long = impacts.unpivot(INDICATORS, index=keys, variable_name="indicator").drop_nulls("value")
    lists = long.group_by(*keys, "indicator", maintain_order=True).agg("value")
    values = pl.col("value").list
    table = lists.select(pl.exclude("value"), seeds=values.len(), mean=values.mean(), spread=values.std())
    seeds = table["seeds"].to_numpy()
    half = pl.Series(stdtrit(seeds - 1.0, 0.975) / seeds**0.5).fill_nan(None) * table["spread"]
    return table.drop("spread").with_columns(ci_low=table["mean"] - half, ci_high=table["mean"] + half)


def _points_table(points: list[dict[str, Any]]) -> pl.DataFrame:
    columns: dict[str, pl.Series] = {"point": pl.Series(range(1, len(points) + 1))}
    for key in points[0]:
        values = [point[key] for point in points]
        if all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
            column = pl.Series([float(value) for value in values])
        else:
            column = pl.Series([v if isinstance(v, str) else json.dumps(v, default=str) for v in values])
        columns[key.removeprefix("measure.").replace(".", "_")] = column
    return pl.DataFrame(columns)


def _study_table(plan: Sweep, reused: int) -> pl.DataFrame:
    row = {
        "format_version": FORMAT_VERSION,
        "engine_version": __version__,
        "created": datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        "title": plan.title,
        "price_year": plan.study.valuation.price_year,
        "config": plan.model_dump_json(exclude_unset=True),
        "resumed_runs": reused,
    }
    return pl.DataFrame([row])
