"""From linked records to the count tables that may leave the custodian."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd

from linkage.result import SET_ASIDE, Linkage, Tier
from linkage.tables import NO_VALUE, POOLED, Coded, Counts, count_persons
from notices import Notice
from uncounted.counts.tables import CountTables, TierSummary
from uncounted.disclosure.coarsening import coarse_fields, refuse_identifying
from uncounted.disclosure.pooling import pool, rare_periods
from uncounted.disclosure.pseudonyms import person_covariates
from uncounted.disclosure.risks import between_files, disclosure_warnings
from uncounted.errors import InputError
from uncounted.sensitivity.method_specs import check_methods
from uncounted.study.estimate_settings import EstimateSettings
from uncounted.study.release_settings import ReleaseSettings


def check_settings(estimate: EstimateSettings, release: ReleaseSettings) -> None:
    """Refuse what can be seen to be wrong before any register is read."""
    check_methods(estimate.methods)
    refuse_identifying(estimate.by, "[estimate] by")
    refuse_identifying(estimate.regressors, "[estimate] covariates")
    refuse_identifying(release.covariates, "[release] covariates")
    for key, bands, used in (
        ("estimate", estimate.bands, (*estimate.fields_used, *release.fields_used)),
        ("release", release.bands, release.fields_used),
    ):
        # Bands for age are often left in place while `by` is switched on and off.
        if unused := sorted(bands.keys() - {*used, "age"}):
            raise InputError(
                f"[{key}] bands: {unused[0]!r} is neither a stratum nor a covariate. "
                "Mend the name, or remove its bands."
            )


def count(
    lists: Mapping[str, pd.DataFrame],
    linkage: Linkage,
    estimate: EstimateSettings,
    release: ReleaseSettings,
    threads: int = 1,
) -> CountTables:
    """Count the persons of every tier and draw, and pool rare strata to `release.k`.

    The run estimates from these tables, so an analyst with the release gets the same figures.
    """
    check_settings(estimate, release)
    persons = linkage.persons[linkage.accepted]
    fields: dict[str, Coded] = {}
    notes: list[Notice] = []
    for key, names in (
        ("by", estimate.by),
        ("covariates", [name for name in estimate.regressors if name not in estimate.by]),
        ("captures", [estimate.captures] if estimate.captures else []),
    ):
        found, said = coarse_fields(
            lists,
            persons,
            names,
            key=f"[estimate] {key}",
            bands=estimate.bands,
            age_at=estimate.age_at,
        )
        fields |= found
        notes += said

    period = estimate.period or estimate.captures
    periods = fields.pop(period) if period else None
    if periods and (undated := int((~periods.known & (persons != SET_ASIDE)).sum())):
        left_out = bool(estimate.captures)
        notes.append(
            Notice(
                "undated-left-out" if left_out else "undated-in-whole-only",
                period=period,
                records=undated,
            )
        )
    captures = periods if estimate.captures else None
    tally = partial(
        count_persons,
        lists,
        linkage.persons,
        draws=linkage.draws,
        strata=fields,
        captures=captures,
        threads=threads,
    )
    exact = tally() if captures or not periods else _by_period(tally, periods, release.k, notes)
    counts = pool(exact, release.k)
    capture_names = captures.labels if captures else tuple(lists)
    if not captures:
        notes += _notes_on_same_day(exact, linkage)
    notes += _notes_on_pooling(exact, counts, release.k)
    notes += disclosure_warnings(counts, capture_names, release.k)
    if release.persons:
        cells = counts.cells
        accepted = (cells["tier"] == linkage.accepted) & (cells["period"] == NO_VALUE)
        covariates = person_covariates(lists, persons, estimate, release)
        notes += between_files(counts.where(accepted).histories, covariates, release.k)
    return CountTables(
        counts=counts,
        captures=capture_names,
        tiers=tuple(_summary(tier) for tier in linkage.tiers),
        period=estimate.period,
        notes=tuple(notes),
    )


def _by_period(tally: Callable[..., Counts], periods: Coded, k: int, notes: list[Notice]) -> Counts:
    """Rare periods are merged before counting, so that a person in two of them counts once."""
    counts = tally(periods=periods)
    rare = rare_periods(counts, k)
    if not rare:
        return counts
    counts = tally(periods=periods.relabel(lambda label: POOLED if label in rare else label))
    if too_few := rare_periods(counts, k):
        counts = counts.where(counts.cells["period"] != POOLED)
    notes.append(
        Notice(
            "periods-in-whole-only" if too_few else "periods-pooled",
            k=k,
            periods=len(rare),
            label=POOLED,
        )
    )
    return counts


def _notes_on_same_day(counts: Counts, linkage: Linkage) -> list[Notice]:
    cells = counts.frequencies.cells
    cells = cells[(cells["tier"] == linkage.accepted) & (cells["period"] == NO_VALUE)]
    records = int((linkage.persons[linkage.accepted] != SET_ASIDE).sum())
    repeats = records - int(cells["seen"] @ cells["count"])
    return [Notice("same-day-records", records=repeats)] if repeats else []


def _notes_on_pooling(exact: Counts, pooled: Counts, k: int) -> list[Notice]:
    def people(counts: Counts, name: str) -> dict[object, int]:
        return counts.cells["count"].groupby(counts.strata[name]).sum().to_dict()

    changed = [name for name in exact.strata.columns if people(exact, name) != people(pooled, name)]
    return [Notice("strata-pooled", fields=changed, k=k, label=POOLED)] if changed else []


def _summary(tier: Tier) -> TierSummary:
    false, missed = (None if math.isnan(n) else n for n in (tier.false_links, tier.missed_links))
    return TierSummary(
        tier.name, tier.ladder, tier.description, int(tier.links_added), false, missed
    )
