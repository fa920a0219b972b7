"""The command that runs a grid."""

from pathlib import Path
from typing import Annotated

import typer

from microsim.cli.output import Format, FormatOption, print_frame, say
from microsim.cli.study import ChunkOption, OverwriteOption, SchedulerOption, ThreadsOption, progress_bar

_HEADLINE = """
    SELECT points.*, reform, mean AS epdr_change_pct, ci_low, ci_high FROM intervals JOIN points USING (point)
    WHERE dimension = 'all' AND indicator = 'epdr_change_pct' ORDER BY point, intervals.rowid
"""
_SOLUTIONS = "SELECT * FROM points JOIN solutions USING (point) ORDER BY point, seed"


def sweep(
    file: Annotated[Path, typer.Argument(metavar="SWEEP", help="A sweep file.")],
    out: Annotated[Path, typer.Option(help="The results file.")] = Path("sweep.duckdb"),
    overwrite: OverwriteOption = False,
    threads: ThreadsOption = None,
    chunk_size: ChunkOption = 16_000,
    scheduler: SchedulerOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Run a study over a grid of settings and seeds, or solve for one setting.

    After an interruption, the same command resumes.

    Example: microsim sweep configs/sweeps/claim_age.toml
    """
    from microsim.study.sweeps.runner import sweep as run_sweep
    from microsim.study.sweeps.settings import Sweep

    plan = Sweep.from_file(file)
    with progress_bar() as progress:
        results = run_sweep(
            plan,
            out=out,
            overwrite=overwrite,
            threads=threads,
            chunk_size=chunk_size,
            scheduler=scheduler,
            progress=progress,
        )
    print_frame(results.sql(_SOLUTIONS if plan.solve else _HEADLINE), format, decimals=3)
    resumed = results.sql("SELECT resumed_runs FROM study").item()
    say(f"Stored in {out}" + (f"; {resumed} runs came from the interrupted attempt." if resumed else "."))
