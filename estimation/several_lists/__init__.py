"""Estimators for two or more lists, from capture histories."""
