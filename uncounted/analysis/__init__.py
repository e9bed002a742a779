"""From count tables to estimates. Nothing here sees an identity."""

from uncounted.analysis.analysing import analyse
from uncounted.analysis.from_table import estimate_table
from uncounted.counts.survey import load_survey
from uncounted.counts.tables import CountTables
from uncounted.report.formats import render
from uncounted.results import Analysis
from uncounted.sensitivity.result import Headline
from uncounted.sensitivity.statement import Statement
from uncounted.study.estimate_settings import EstimateSettings

__all__ = [
    "Analysis",
    "CountTables",
    "EstimateSettings",
    "Headline",
    "Statement",
    "analyse",
    "estimate_table",
    "load_survey",
    "render",
]
