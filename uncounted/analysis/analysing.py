"""From count tables to the grid of estimates, and the one among them that leads."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from estimation.methods import METHODS, usual_lead, usual_methods
from linkage.result import Check
from uncounted.counts.formula import with_covariates_of_model
from uncounted.counts.survey import check_survey
from uncounted.counts.tables import CountTables
from uncounted.results import Analysis
from uncounted.sensitivity.csv_rows import derived_rows, sensitivity_rows
from uncounted.sensitivity.grid import estimate_grid
from uncounted.sensitivity.headline import choose_headline
from uncounted.sensitivity.method_specs import check_methods, given_options, record_of
from uncounted.sensitivity.statement import barring
from uncounted.study.estimate_settings import EstimateSettings


def analyse(
    tables: CountTables,
    settings: EstimateSettings,
    *,
    seed: int = 1,
    accepted: str | None = None,
    pinned: bool = False,
    checks: Sequence[Check] = (),
    progress: Callable[[str, float], None] | None = None,
) -> Analysis:
    """Estimate the population from count tables.

    Args:
        tables: The counts.
        settings: What to estimate. A survey must have been loaded, by `load_survey`.
        seed: For any bootstrap or sampler.
        accepted: The tier that leads where `adjusted` cannot.
        pinned: Whether the user chose that tier, so that it leads in any case.
        checks: The tests of the linkage model.
        progress: Called with a stage and the share of it that is done.
    """
    check_methods(settings.methods)
    check_survey(settings, tables.captures)
    settings = with_covariates_of_model(settings, tables.counts.strata.columns.tolist())
    captures, options = len(tables.captures), given_options(settings)
    usual = usual_methods(captures, options)
    methods = settings.methods or usual
    # The usual methods keep the order of their rows, which need not begin with the one that leads.
    first = usual_lead(captures, options) if methods[: len(usual)] == usual else methods[0]
    if settings.odds_ratio and "odds-ratio" not in methods:
        methods += ("odds-ratio",)
    settings = settings.model_copy(update={"methods": methods})
    grid = estimate_grid(
        tables, settings, seed, progress or (lambda stage, share: None), barring(checks)
    )
    if accepted is None and len(grid.linkages) == 1:
        (accepted,) = grid.linkages
    results, derived = grid.results, grid.derived
    headline = choose_headline(
        grid,
        sorted(grid.methods, key=lambda name: record_of(name) is not METHODS[first]),
        accepted=accepted,
        pinned=pinned,
        checks=checks,
        odds_ratios=settings.odds_ratio,
    )
    return Analysis(
        rows=sensitivity_rows(results, derived, tables.tiers),
        results=results,
        headline=None if tables.overlapping else headline,
        derived=derived_rows(derived),
        tables=tables,
        settings=settings,
        seed=seed,
        accepted=accepted,
        pinned=pinned,
        checks=tuple(checks),
        notes=(*tables.notes, *grid.notes),
    )
