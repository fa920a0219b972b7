"""One reader for every table that users bring: text, Parquet, workbooks, SAS and Stata files, frames.

Declare the columns, and get a clean frame or an `InputError` that lists the first faults:

    columns = [
        Column("sex", "code", aliases=("sexe",), codes={"F": 0, "M": 1, "H": 1}),
        Column("age", "integer", minimum=0, maximum=130),
        Column("qx", "number", minimum=0, maximum=1),
    ]
    frame = read_table("life_table.csv", columns, name="life table")

The frame holds `row`, where the user sees each record, then the declared columns.
Rules that span cells or rows go through the same collector, so that all faults come at once:

    table = TableReader("life_table.csv", columns, name="life table")
    frame = table.read()  # or table.batches(), in bounded memory; rows at fault are left out
    table.faults.unique(frame, "sex", "age")
    table.faults.check(frame, (pl.col("age") < 100) & (pl.col("qx") == 1), "qx", "nobody outlives {age}")
    table.faults.doubt(frame, pl.col("qx") == 0, "qx", "nobody dies at {age}")  # a warning
    table.faults.raise_if_any()
"""

from microsim.tabular.columns import Column
from microsim.tabular.faults import Faults
from microsim.tabular.reader import TableReader, read_table
from microsim.tabular.sources import Source

__all__ = ["Column", "Faults", "Source", "TableReader", "read_table"]
