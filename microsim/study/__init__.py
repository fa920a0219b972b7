"""Running people through laws: what to run, on whom, and where."""
