"""A life table's other columns must not pass for chances of dying."""

from pathlib import Path

import numpy as np
import pytest

from microsim.base.errors import InputError
from microsim.population.life_table import read_life_table
from tests.tabular.saving import save

AGES = np.arange(50, 106)
QX = 0.003 * 1.1 ** (AGES - 50)
ALIVE = 100_000 * np.cumprod(np.r_[1, 1 - QX[:-1]])


def by_row(folder, figures) -> Path:
    rows = (f"{sex},{age},{figure:.9f}" for sex in "FM" for age, figure in zip(AGES, figures, strict=True))
    return save(folder, "\n".join(["sex,age,qx", *rows]))


def by_column(folder, figures, name="") -> Path:
    rows = (f"{age},{figure:.9f},{figure:.9f}" for age, figure in zip(AGES, figures, strict=True))
    return save(folder, "\n".join([f"age,{name} femmes,{name} hommes", *rows]))


@pytest.mark.parametrize("layout", [by_row, by_column])
@pytest.mark.parametrize("figures", [1 - QX, ALIVE, ALIVE * QX], ids=["px", "lx", "dx"])
def test_other_figures_are_refused(tmp_path, layout, figures):
    with pytest.raises(InputError, match="not chances of dying"):
        read_life_table(layout(tmp_path, figures), "reached")


def test_a_constant_chance_of_dying_is_read(tmp_path):
    assert read_life_table(by_row(tmp_path, 0 * QX + 0.05), "reached").qx[0, 0, 70] == 0.05


def test_mx_is_a_death_rate(tmp_path):
    table = read_life_table(by_column(tmp_path, QX / (1 - QX / 2), "mx"), "reached")
    assert table.qx[0, 0, AGES] == pytest.approx(QX, abs=1e-8)


@pytest.mark.filterwarnings("error::microsim.InputWarning")
def test_other_figures_may_stand_beside(tmp_path):
    rows = (f"{sex},{age},{qx},1" for sex in "FM" for age, qx in zip(AGES, QX, strict=True))
    table = read_life_table(save(tmp_path, "\n".join(["sex,age,qx,Années vécues", *rows])), "reached")
    assert table.qx[0, 0, AGES] == pytest.approx(QX)
