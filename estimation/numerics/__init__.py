"""Distributions and intervals that the estimators share."""
