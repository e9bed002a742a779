"""Population sizes from counts: estimators, intervals and diagnostics. No identity comes here."""

from estimation.bayesian.graphical import graphical
from estimation.bayesian.latent_class import latent_class
from estimation.combining.derived import (
    Figure,
    completeness,
    derived_group,
    hidden,
    rate,
    seen_at_least,
)
from estimation.combining.rubin import pool_draws
from estimation.combining.strata import sum_strata
from estimation.ensemble import ensemble
from estimation.errors import EstimationError
from estimation.loglinear import loglinear, refit_loglinear
from estimation.methods import METHODS, estimate
from estimation.multiplier import multiplier
from estimation.one_list.chao import chao, chao_binomial, chao_corrected
from estimation.one_list.geometric import geometric
from estimation.one_list.goodness_of_fit import ratio_plot
from estimation.one_list.mixture import mixture, refit_mixture
from estimation.one_list.negative_binomial import negative_binomial
from estimation.one_list.one_inflation import (
    InflationTest,
    geometric_inflated,
    one_inflation_test,
    poisson_inflated,
    poisson_repeats,
)
from estimation.one_list.poisson import poisson
from estimation.one_list.zelterman import zelterman
from estimation.planning import plan
from estimation.result import Estimate
from estimation.several_lists.chapman import chapman
from estimation.several_lists.heterogeneity_plot import heterogeneity_plot
from estimation.several_lists.odds_ratio import under_odds_ratio
from estimation.several_lists.pairwise import pairwise
from estimation.several_lists.petersen import petersen
from estimation.tables.frequencies import Frequencies
from estimation.tables.histories import Histories
from estimation.uncoded import add_uncoded, correct_for_uncoded

__all__ = [
    "METHODS",
    "Estimate",
    "EstimationError",
    "Figure",
    "Frequencies",
    "Histories",
    "InflationTest",
    "add_uncoded",
    "chao",
    "chao_binomial",
    "chao_corrected",
    "chapman",
    "completeness",
    "correct_for_uncoded",
    "derived_group",
    "ensemble",
    "estimate",
    "geometric",
    "geometric_inflated",
    "graphical",
    "heterogeneity_plot",
    "hidden",
    "latent_class",
    "loglinear",
    "mixture",
    "multiplier",
    "negative_binomial",
    "one_inflation_test",
    "pairwise",
    "petersen",
    "plan",
    "poisson",
    "poisson_inflated",
    "poisson_repeats",
    "pool_draws",
    "rate",
    "ratio_plot",
    "refit_loglinear",
    "refit_mixture",
    "seen_at_least",
    "sum_strata",
    "under_odds_ratio",
    "zelterman",
]
