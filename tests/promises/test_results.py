"""A result that a program builds from the released parameters alone is whole."""

from tests.uncounted.studies import analysed, study
from uncounted.analysis import Analysis, Headline


def test_an_analysis_built_by_a_caller_has_its_statement_and_its_charts():
    made = analysed(*study(), by=["year", "sex"])
    lead = made.headline
    headline = Headline(lead.tier, lead.method, lead.estimate, "", "", "")
    built = Analysis(made.rows, made.results, headline, made.derived, made.tables, made.settings)
    assert (built.statement.verdict, built.statement.estimate) == (
        "estimate",
        lead.estimate.estimate,
    )
    assert {"periods", "strata"} <= built.charts().keys()
