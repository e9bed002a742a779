"""Log-linear models for two to ten lists."""

from estimation.loglinear.estimator import loglinear, refit_loglinear

__all__ = ["loglinear", "refit_loglinear"]
