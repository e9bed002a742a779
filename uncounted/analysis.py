"""From count tables to estimates. Nothing here sees an identity."""

from uncounted.counts.survey import load_survey
from uncounted.counts.tables import CountTables
from uncounted.pipeline.from_table import estimate_table
from uncounted.report.formats import render
from uncounted.sensitivity.grid import analyse
from uncounted.sensitivity.result import Analysis, Headline
from uncounted.study.estimate_settings import EstimateSettings

__all__ = [
    "Analysis",
    "CountTables",
    "EstimateSettings",
    "Headline",
    "analyse",
    "estimate_table",
    "load_survey",
    "render",
]
