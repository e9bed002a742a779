"""The covariates that a model's formula names."""

from __future__ import annotations

from collections.abc import Sequence

from estimation.loglinear.formula import named_in
from uncounted.study.estimate_settings import EstimateSettings


def with_covariates_of_model(settings: EstimateSettings, fields: Sequence[str]) -> EstimateSettings:
    """Any of these fields that the formula uses is a covariate, without being named twice."""
    if not (
        named := [
            name for name in named_in(settings.model, fields) if name not in settings.covariates
        ]
    ):
        return settings
    # They call for no other method, as `covariates` itself does.
    methods = settings.methods or ("loglinear",)
    return settings.model_copy(
        update={"covariates": (*settings.covariates, *named), "methods": methods}
    )
