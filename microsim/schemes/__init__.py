"""The law itself. A folder holds one formula: its parameters, its rules and its steps for `explain`."""
