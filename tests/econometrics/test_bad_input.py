import re

import numpy as np
import pytest

from benchmarks.planted import planted_sample
from microsim.base.errors import InputError
from microsim.base.settings import check
from microsim.econometrics import Model, check_model, estimate, situations

SAMPLE = planted_sample(1500, 1, 6)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("formula", "femal", "unknown column 'femal'; did you mean 'female'?"),
        ("formula", "epdr ~ female", "give only what follows '~'"),
        ("formula", "female +", "female +"),
        ("formula", "(female", "(female"),
        ("formula", "0", "0 terms"),
        ("formula", "log(department)", "department is text"),
        ("formula", "I(department == 75)", "compares text with a number"),
        ("formula", "center(female)", "'center(female)' is not allowed"),
        ("formula", "female.mean()", "is not allowed"),
        ("formula", "C(department, Sum)", "cannot read 'Sum'"),
        ("formula", "I(2)", "uses no column"),
        ("formula", "*".join(["female"] * 20), "more than 14 '*'"),
        ("outcome", "edpr", "did you mean 'epdr'?"),
        ("outcome", "department", "'department' is not a number"),
        ("outcome", "", "cannot read"),
        ("sample", "femal = 1", "femal"),
        ("sample", "female =", "cannot apply"),
        ("sample", "female = 1; SELECT 1", "cannot apply"),
    ],
)
def test_a_faulty_model_is_refused_before_and_at_the_fit(key, value, cause):
    model = Model(name="mine", **{key: value})
    message = f"regression 'mine': {key}: .*{re.escape(cause)}"
    for columns in (SAMPLE.schema, SAMPLE.columns):
        with pytest.raises(InputError, match=message):
            check_model(model, columns)
    with pytest.raises(InputError, match=message):
        estimate(SAMPLE, model)


def test_a_sound_model_passes_the_check():
    model = Model(sample="department IN ('01', '06') AND epdr > (SELECT median(epdr) FROM sample)")
    check_model(model, SAMPLE.schema)
    check_model(model, SAMPLE.columns)


def test_a_condition_cannot_read_files(tmp_path):
    (tmp_path / "flags.csv").write_text("flag\n1\n")
    model = Model(sample=f"female IN (SELECT flag FROM read_csv('{tmp_path / 'flags.csv'}'))")
    with pytest.raises(InputError, match="disabled"):
        estimate(SAMPLE, model)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"formula": "C(department, reference='99')"}, "unknown reference '99'"),
        ({"formula": "C(weight)"}, "weight has 1,500 categories"),
        ({"formula": "C(floor(weight * 5)):department"}, "coefficients; the limit is 1,000"),
        ({"sample": "CAST(department || 'x' AS INTEGER) = 1"}, "sample: cannot apply"),
    ],
)
def test_faults_that_only_the_rows_show(keys, cause):
    with pytest.raises(InputError, match=cause):
        estimate(SAMPLE, Model(**keys))


@pytest.mark.parametrize("weight", [-1.0, np.nan, np.inf, None])
def test_bad_weights(weight):
    sample = SAMPLE.with_columns(SAMPLE["weight"].clone().scatter([3, 4], weight))
    with pytest.raises(InputError, match="weight: missing, negative or infinite in 2 rows"):
        estimate(sample, Model())


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"quantiles": [50]}, "quantiles.0: .*0.999"),
        ({"quantiles": [0.5, 0]}, "quantiles.1: .*0.001"),
        ({"resamples": 10}, "resamples: .*at least 39"),
        ({"solver": "simplex"}, "solver: .*'exact'"),
        ({"quantile": [0.5]}, "did you mean 'quantiles'"),
    ],
)
def test_bad_keys(keys, cause):
    with pytest.raises(InputError, match=cause):
        check(Model, keys, "study.toml")


def test_situations_name_a_missing_column():
    with pytest.raises(InputError, match="unknown column 'cohort'"):
        situations(SAMPLE)
