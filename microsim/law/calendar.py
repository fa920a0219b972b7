"""Where the calendar tables start. These numbers are compiled in; where the tables end is not."""

FIRST_COHORT = 1934
FIRST_YEAR = 1946  # the first wage year
FIRST_MONTH = 12 * FIRST_YEAR
LIFE_YEARS = 111  # a table serves the cohorts born this long before its last year
