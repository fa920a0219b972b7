"""The share of the machine that this process is allowed, as polars and DuckDB find it."""

from functools import cache

import duckdb
import polars as pl


def available_cores() -> int:
    """Both heed the quotas of cgroups v1 and v2; only polars heeds affinity, and only DuckDB Slurm."""
    return min(pl.thread_pool_size(), _duckdb_limits()[0])


def usable_bytes() -> int:
    """At most 80 % of the memory of the machine, of the process's cgroup or of its Slurm job."""
    return _duckdb_limits()[1]


@cache
def _duckdb_limits() -> tuple[int, int]:
    query = "SELECT current_setting('threads'), parse_formatted_bytes(current_setting('memory_limit'))"
    with duckdb.connect() as connection:
        threads, memory = connection.execute(query).fetchall()[0]
    return threads, memory
