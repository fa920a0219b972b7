"""Points schemes: one formula, and a TOML file for each scheme."""
