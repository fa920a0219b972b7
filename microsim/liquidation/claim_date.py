"""The choice of the claim date: the first month at which a person's wish is legal.

Work stops at the first claim, which follows the scheme in which the career ends. A pension from the
other basic scheme starts then too, or as soon afterwards as the law and the wish allow.
"""

from typing import NamedTuple

from microsim.compiled.jit import Record, rule, shared_rule
from microsim.law.parameters import NEVER
from microsim.liquidation.civil_rights import Service, civil_standing, is_vested, limite_age
from microsim.liquidation.dossier import Dossier, rules_at
from microsim.liquidation.regime_general import standing
from microsim.population.blocks import ROWS

OLDEST_CLAIM_AGE = 12 * 80


class Wish(NamedTuple):
    """Claim from `month` on, at the full rate if asked, then stay `extra_months` longer."""

    month: int
    full_rate: bool
    extra_months: int
    is_date: bool  # a date to keep, whichever scheme opens it and whatever the age limit
    general_month: int  # of a later claim in the régime général; 0 for none


@shared_rule
def first_month(
    dossier: Dossier, service: Service, civil: bool, full_rate: bool, start: int, stop: int
) -> int:
    """The first month from `start` with the right asked for, the record ending at `stop` at the latest.

    A right once open stays open until the law changes or a civil pension vests, so each span between
    such events is bisected.
    """
    last = max(start, dossier.age_origin + OLDEST_CLAIM_AGE)
    closed, opened, month = start - 1, NEVER, start
    vested, ends_span = is_vested(dossier, service, min(start, stop)), False
    while True:
        close = min(month, stop)
        vesting = month > start and is_vested(dossier, service, close) != vested
        if vesting:
            is_open, decote = True, 0
        elif civil and vested:
            in_service = civil_standing(dossier, service, close, month)
            is_open, decote = in_service.is_open, in_service.decote_quarters
        else:
            in_general = standing(dossier, close, month, vested)
            is_open, decote = in_general.is_open, in_general.decote_quarters
        if is_open and not (full_rate and decote > 0):
            opened, ends_span = month, vesting
        else:
            closed = month
        if opened == closed + 1 and ends_span:
            vested, ends_span, month, opened = not vested, False, opened, NEVER
            continue
        if opened == closed + 1 or closed == last:
            return min(opened, last)
        rules = rules_at(dossier, closed + 1)
        month = (closed + opened) // 2 if opened < NEVER else min(last, rules.next_change - 1)
        # Most answers are one of the two legal ages: trying them first saves the bisection.
        for age in (rules.age_taux_plein, rules.age_ouverture_droits):
            likely = max(closed + 1, dossier.age_origin + age - 1)
            if likely <= dossier.age_origin + age and likely < (opened if opened < NEVER else month):
                month = likely


@rule
def ends_in_civil_service(dossier: Dossier) -> bool:
    block, lane = dossier.block, dossier.lane
    for row in range(ROWS - 1, -1, -1):
        if block.civil_days[row, lane] > 0:
            return True
        if block.wage[row, lane] > 0 or block.aligned_wage[row, lane] > 0 or block.other_scheme[row, lane]:
            return False
    return False


@rule
def choose_dates(dossier: Dossier, service: Service, wish: Wish, award: Record) -> None:
    civil = service.served and ends_in_civil_service(dossier)
    # A date may be that of a civil pension drawn while a second career goes on.
    works_on = False
    if wish.is_date and not civil and is_vested(dossier, service, wish.month):
        civil = works_on = civil_standing(dossier, service, wish.month, wish.month).is_open
    claim = first_month(dossier, service, civil, wish.full_rate, wish.month, NEVER)
    wanted = claim + wish.extra_months
    if civil and not wish.is_date:
        limit = limite_age(rules_at(dossier, wanted), service.active_from <= wanted)
        wanted = min(wanted, dossier.age_origin + limit)
    if wanted != claim:
        claim = first_month(dossier, service, civil, False, wanted, NEVER)
    award.claim = award.rg_close = award.rg_claim = award.fp_claim = claim
    award.fp_vested = is_vested(dossier, service, claim)

    if award.fp_vested and not civil:
        award.fp_claim = first_month(dossier, service, True, False, claim, claim)
    if (award.fp_vested and civil) or wish.general_month > claim:
        # Someone who states a second date has a record that runs until then, unless it ends in the
        # State service, which stops with its pension.
        stated = wish.is_date and dossier.block.given_claim_general[dossier.lane] > 0
        works_on |= stated and not (civil and award.fp_vested)
        start = max(claim, wish.general_month)
        award.rg_claim = first_month(
            dossier, service, False, wish.full_rate, start, NEVER if works_on else claim
        )
        award.rg_close = award.rg_claim if works_on else claim
