"""The régime général in plain, slow Python: one person, one law and one date at a time.

`on` is the set of switches, `close` the month at which the record ends. Results are named as in an award.
"""

from bisect import bisect
from math import ceil, floor

from tests.liquidation import reference_law as law
from tests.liquidation.people import CREDITS, month


def cents_down(euros):
    return floor(round(100 * euros, 6)) / 100


def bought(on, year, euros):
    return bisect(law.thresholds(on, year), euros + 0.001)


def yearly(on, one, close, vested, pooled=False):
    """Each year's quarters. The names that end in `days` count 90 to a quarter."""
    record, insured = {}, False
    for year, entry in one.years.items():
        if 12 * year >= close:
            break
        months = min(12, close - 12 * year)
        room = months // 3
        aligned, days = bought(on, year, entry.aligned_scheme), round(90 * entry.service)
        insured = insured or any((entry.private, entry.avpf, days, aligned, entry.other_scheme))
        credits = {name: getattr(entry, name) * (insured or name == "military") for name in CREDITS}
        own, with_avpf = bought(on, year, entry.private), bought(on, year, entry.private + entry.avpf)
        elsewhere = 90 * (aligned + entry.other_scheme) + days
        taken = (0 if vested else days // 90) + (aligned if pooled else 0)
        validated_days = min(30 * months, 90 * (with_avpf + sum(credits.values())) + elsewhere)
        count = record[year] = dict(  # noqa: C408
            civil_all_days=validated_days,
            all_days=min(90 * room, validated_days),
            worked_days=min(360, 90 * own + elsewhere),
            contributed_days=min(90 * room, 90 * own + elsewhere),
            civil_days=min(90 * room, days),
            national_days=min(30 * months, 90 * entry.military, 360 - days),
            from_wages=with_avpf + taken,
            here=min(room, with_avpf + taken + sum(credits.values()) - vested * entry.military),
            contributed=min(room, own + taken),
            avpf=min(room, with_avpf + taken) - min(room, own + taken),
            aligned=min(room, aligned),
            other=min(room, entry.other_scheme),
        )
        left = (90 * room - count["contributed_days"]) // 90
        for name in CREDITS:
            count[name] = min(left, credits[name])
            left -= count[name]
    return record


def total(record, name):
    return sum(count[name] for count in record.values())


def long_career(on, one, record, claim, quarters_all, civil):
    needed = law.required(on, one.birth_month, claim)
    if not ("long_career_2012" in on and claim >= month("2012-11")) and quarters_all < needed + 8:
        return False
    ill, unemployed, invalid = law.deemed_limits(on, claim)
    contributed = (
        total(record, "contributed_days") // 90
        + min(4, total(record, "military"))
        + min(ill, min(4, total(record, "sickness")) + total(record, "maternity"))
        + min(unemployed, total(record, "unemployment"))
        + min(invalid, total(record, "invalidity"))
    )
    for age, start, extra in law.routes(on, one.birth_month, claim, civil):
        young = sum(count["all_days"] for year, count in record.items() if year <= one.born.year + start)
        started = young >= 90 * (4 if one.born.month >= 10 else 5)
        if claim - one.origin >= age and started and contributed >= needed + extra:
            return True
    return False


def general(on, one, close, claim, vested, civil_pension=0):
    """None if the law allows no claim on that date."""
    cohort, age = one.born.year, claim - one.origin
    pooled = "reform_2014" in on and cohort >= 1953 and claim >= month("2017-07")
    record = yearly(on, one, close, vested, pooled)
    children = one.children * one.female * (4 if vested else 8)
    quarters_all = total(record, "all_days") // 90 + children
    quarters = total(record, "here") + (0 if vested else children)
    delay = law.delay(on, one.birth_month, claim)
    early = age < 720 + delay
    if early and not long_career(on, one, record, claim, quarters_all, civil=False):
        return None

    needed, complete = law.required(on, one.birth_month, claim), law.complete(on, cohort, claim)
    full_age = 780 + (0 if one.at_65 else delay)
    missing = 0 if early or one.unfit else min(20, ceil(max(0, full_age - age) / 3))
    late, uplifted, gain = max(0, age - full_age) // 3, quarters, 1
    if "full_rate_at_60" in on:
        missing = min(missing, max(0, needed - quarters_all))
        held = quarters_all if "minimum_2004" in on and claim >= month("2004-01") else quarters
        uplifted += min(ceil(quarters * late / 40), max(0, complete - held))
    else:
        gain = 1 + 0.025 * late
        if one.female and total(yearly(on, one, close, vested), "here") + (not vested) * children >= 150:
            missing = 0
    rate = 0.5 * (1 - law.penalty(on, cohort) * missing) * gain
    wage = reference_wage(on, one, record, close, claim, vested, pooled, quarters)
    maximum = 0.5 * gain * 12 * law.in_force("plafond_mensuel", claim)
    base = cents_down(min(wage * rate * min(1, uplifted / complete), maximum))

    rates = surcote(on, one, record, close, claim, needed - children)[: max(0, quarters_all - needed)]
    bonus = base * sum(rates)
    floor_ = 0 if missing else minimum(on, one, record, claim, vested, pooled, quarters, uplifted)
    after = "surcote_2007_2009" in on and claim >= month("2009-04")
    top_up = floor_ - base - (0 if after else bonus)
    if "minimum_2009" in on and claim >= month("2012-01"):
        room = 12 * law.monthly_cap(on, claim) - base - bonus - one.other_pensions - civil_pension
        top_up = min(top_up, room)
    pension = cents_down(base + bonus + max(0, top_up))
    paid = any(recorded(one.years[y], y, vested, pooled) for y in record if 12 * y + 3 <= close)
    if not (paid and quarters):
        return {"rg_is_owed": False, "rg_pension": 0, "rg_quarters_all": quarters_all}
    return {
        "rg_is_owed": True,
        "rg_long_career": early,
        "rg_quarters_all": quarters_all,
        "rg_quarters": quarters,
        "rg_prorated_quarters": uplifted,
        "rg_decote_quarters": missing,
        "rg_surcote_quarters": len(rates),
        "rg_surcote_rate": sum(rates),
        "rg_rate": rate,
        "rg_reference_wage": wage,
        "rg_base": base,
        "rg_minimum": floor_,
        "rg_pension": pension,
        "rg_supplement": cents_down(0.1 * pension) if one.children >= 3 else 0,
    }


def recorded(entry, year, vested, pooled):
    wage = entry.private + entry.avpf + (not vested) * entry.civil_pay + pooled * entry.aligned_scheme
    return min(wage, law.ceiling(year))


def reference_wage(on, one, record, close, claim, vested, pooled, quarters):
    since_2004 = "sam_2004" in on and claim >= month("2004-01")
    best = min(25, one.born.year - 1923) if "best_25_years" in on else 10
    if since_2004 and not pooled and total(record, "aligned"):
        best = max(1, floor(best * quarters / (quarters + total(record, "aligned")) + 0.5))
    kept = []
    for year, count in record.items():
        wage = recorded(one.years[year], year, vested, pooled)
        if wage and 1948 <= year < close // 12 and (count["from_wages"] or not since_2004):
            kept.append(
                (wage * law.wage_coefficient("price_indexed_wages" in on, year, claim), count["here"])
            )
    kept = sorted(kept, reverse=True)[:best]
    years = len(kept) if claim >= month("1995-07") else sum(here for _, here in kept) / 4
    return sum(wage for wage, _ in kept) / years if years else 0


def surcote(on, one, record, close, claim, needed):
    """The rate of each quarter that earns it. Dates are calendar quarters."""
    if "surcote" not in on:
        return []
    of_age = (one.birth_month + 720 + law.delay(on, one.birth_month, claim)) // 3
    aged_65 = (one.birth_month + 780) // 3
    rates, held = [], 0
    for year, count in record.items():
        window = [
            quarter
            for quarter in range(4 * year, min(4 * year + 4, close // 3))
            if year >= 2004
            and quarter > of_age
            and held + min(count["all_days"], 90 * (quarter % 4)) >= 90 * needed
        ]
        held += count["all_days"]
        for quarter in window[max(0, len(window) - count["worked_days"] // 90) :]:
            if "surcote_2007_2009" not in on or claim < month("2007-01"):
                rates.append(0.0075)
            elif year >= 2009 or quarter > aged_65:
                rates.append(0.0125)
            else:
                rates.append(0.0075 if len(rates) < 4 else 0.01)
    return rates


def minimum(on, one, record, claim, vested, pooled, quarters, uplifted):
    if "minimum_contributif" not in on:
        return cents_down(law.minimum_amount(on, "montant_avts", claim) * min(1, uplifted / 60))
    plain, complete = law.minimum_amount(on, "montant_minimum", claim), law.complete(on, one.born.year, claim)
    share = min(1, uplifted / complete)
    if "minimum_2004" not in on or claim < month("2004-01"):
        return cents_down(plain * share)

    avpf = min(24, total(record, "avpf")) if "reform_2014" in on and claim >= month("2023-09") else 0
    contributed = total(record, "contributed") + avpf
    paid_elsewhere = total(record, "other") + (not pooled) * total(record, "aligned")
    paid_elsewhere += vested * (total(record, "civil_days") // 90)
    elsewhere = paid_elsewhere + vested * (
        total(record, "national_days") // 90 + 4 * one.children * one.female
    )
    paid_share = min(1, contributed / complete)
    if elsewhere and quarters + elsewhere > law.required(on, one.birth_month, claim):
        share = quarters / (quarters + elsewhere)
        paid_share = share * min(1, (contributed + paid_elsewhere) / complete)
    if claim < month("2005-07"):
        paid_share = share
    if (
        "minimum_2009" in on
        and claim >= month("2009-04")
        and total(record, "contributed_days") // 90 + avpf < 120
    ):
        paid_share = 0
    raised = law.minimum_amount(on, "montant_minimum_majore", claim)
    return cents_down(plain * share + (raised - plain) * paid_share)
