"""Estimators for one list, from how often each person was seen."""
