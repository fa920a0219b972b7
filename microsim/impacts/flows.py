"""Expected payments and contributions by year, and the return that links them."""

import numpy as np
import polars as pl

from microsim.compiled.jit import Array, Record
from microsim.epdr.annuities import AGIRC, ARRCO, CIVIL, GENERAL, TIME
from microsim.impacts.totals import Totals, joined
from microsim.law.catalogue import FIRST_YEAR, YEARS
from microsim.law.economy import Floats
from microsim.population.mortality import N_AGES

SCHEMES = ("regime_general", "civil_service", "complementary")
_PENSIONS, _CONTRIBUTIONS = slice(1, 4), slice(4, 7)
_RETURN_RANGE = (-0.2, 0.5)


def by_age(flows: Record, annuity: Record) -> Array:
    """[pensioners, then pensions and contributions for each of `SCHEMES`; age], after mortality."""
    starts = flows["starts"][:, :N_AGES]
    paid = starts[:, :, 0] + starts[:, :, 1].cumsum(axis=1) * annuity["in_year"].T
    paid = (paid * annuity["factor"][0][:, :, None]).sum(axis=0).T
    contributions = flows["contributions"].sum(axis=2)
    return np.array([paid[TIME], paid[GENERAL], paid[CIVIL], paid[ARRCO] + paid[AGIRC], *contributions])


def yearly_flows(totals: Totals, prices: Floats, price_year: int) -> pl.DataFrame:
    frames = []
    for law in totals.names("flows"):
        strata, sums = totals.stacked("flows", law)
        yearly = np.zeros((sums.shape[1], len(YEARS)))
        for cohort, figures in zip(strata["cohort"], sums, strict=True):
            years = cohort + np.arange(N_AGES) - FIRST_YEAR
            yearly[:, years[years >= 0]] += figures[:, years >= 0]
        columns = {"legislation": law, "year": YEARS, "pensioners": yearly[0]}
        for kind, rows in (("pensions", _PENSIONS), ("contributions", _CONTRIBUTIONS)):
            columns[kind] = yearly[rows].sum(axis=0)
            columns |= {f"{kind}_{scheme}": row for scheme, row in zip(SCHEMES, yearly[rows], strict=True)}
        frames.append(pl.DataFrame(columns | {"price_index": prices / prices[price_year - FIRST_YEAR]}))
    flows = joined(frames)
    active = flows.filter(pl.col("pensions") + pl.col("contributions") > 0)["year"]
    return (
        flows.filter(pl.col("year").is_between(active.min(), active.max())) if len(active) else flows.clear()
    )


def returns(totals: Totals, prices: Floats) -> pl.DataFrame:
    frames, balances = [], []
    for law in totals.names("flows"):
        strata, sums = totals.stacked("flows", law)
        years = strata["cohort"].to_numpy()[:, None] + np.arange(N_AGES) - FIRST_YEAR
        net = (sums[:, _PENSIONS] - sums[:, _CONTRIBUTIONS]) / prices[years.clip(0)][:, None]
        for scheme, flows in (("all", net.sum(axis=1)), *zip(SCHEMES, np.moveaxis(net, 1, 0), strict=True)):
            frames.append(strata.with_columns(legislation=pl.lit(law), scheme=pl.lit(scheme)))
            balances.append(flows)
    rates = pl.Series(100 * internal_rate(np.concatenate(balances)))
    return joined(frames).with_columns(return_pct=rates).drop_nans("return_pct")


def internal_rate(flows: Array) -> Array:
    """For each row of yearly flows, the rate at which they sum to zero; NaN if there is none."""
    from scipy.optimize.elementwise import find_root  # slow to import

    years = np.arange(flows.shape[1]) - flows.shape[1] // 2

    def present_value(rate: Array, row: Array) -> Array:
        return (flows[row.astype(int)] * (1 + rate[..., None]) ** -years).sum(axis=-1)

    found = find_root(present_value, _RETURN_RANGE, args=(np.arange(len(flows)),))
    return np.where(found.success & flows.any(axis=1), found.x, np.nan)
