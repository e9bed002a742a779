"""Which figure leads, and which doubt is said beside it."""

import json
from dataclasses import asdict

import pandas as pd
import pytest

from uncounted.analysis import Statement, estimate_table, render


def histories(**counts):
    """From `ab=20` to the row 1, 1, 0, 20."""
    lists = sorted(set("".join(counts)))
    rows = [[*(int(name in history) for name in lists), n] for history, n in counts.items()]
    return pd.DataFrame(rows, columns=[*lists, "count"])


def frequencies(*counts):
    return pd.DataFrame({"episodes": range(1, len(counts) + 1), "count": counts})


DEPENDENT = histories(a=300, b=200, c=250, ab=200, ac=75, bc=50, abc=50)
HEROIN = frequencies(3057, 791, 351, 107, 80, 59, 22)
LOGLINEAR = {"methods": "loglinear"}
SURVEY = {name: {"clients": 100, "coded": 80} for name in "abc"}


@pytest.mark.parametrize(
    ("table", "settings", "code"),
    [
        (DEPENDENT, {"model": "Mt", "survey": SURVEY}, "model-fits-badly"),
        (DEPENDENT, {"model": "Mt"}, "model-fits-badly"),
        (DEPENDENT, {"model": "a*b"}, "no-main-effect"),
        (DEPENDENT, {"model": "a*b + c", "survey": SURVEY}, "refusers-refuse-everywhere"),
        (histories(a=100, b=80, c=60, ab=20), LOGLINEAR, "best-model-unbounded"),
        (
            histories(a=100, b=80, c=60, ab=20, ac=15),
            {"model": "a + b*c"},
            "assumes-modelled-dependence",
        ),
        (
            histories(a=90, b=70, c=60, ab=22, ac=20, bc=16, abc=14),
            LOGLINEAR,
            "competing-models-differ",
        ),
        (histories(a=1, b=1, ab=1).drop(columns="count"), {}, "rows-may-be-classes"),
        (histories(b=80, ab=5), {}, "list-within-list"),
        (HEROIN, {"methods": "chao"}, "lower-bound-only"),
        (HEROIN, {}, "rarely-seen-unbounded"),
        (frequencies(3679, 1839, 613, 153, 31, 5), {}, "assumes-no-unseen-kind"),
        (HEROIN, {"components": 1}, "under-chao-bound"),
        (HEROIN, {"components": 2}, "frequencies-fit-poorly"),
        (HEROIN, {"components": 3, "penalised": True}, "near-boundary"),
        (HEROIN, {"methods": "poisson-repeats"}, "frequencies-fit-poorly"),
    ],
)
def test_the_gravest_doubt_is_said_beside_the_answer(table, settings, code):
    analysis = estimate_table(table, **settings)
    caveat, doubts = analysis.headline.caveat, analysis.headline.statement.doubts
    assert caveat.code == code
    assert doubts[:1] == (() if code.startswith("assumes") else (code,))
    assert caveat in " ".join(render(analysis).split("\n\n")[-1].split())


def test_a_model_that_fits_badly_is_said_with_what_others_give():
    headline = estimate_table(DEPENDENT, model="Mt").headline
    (others,) = (one for one in headline.estimate.warnings if one.code == "comparison-models")
    assert others in headline.caveat


def test_the_statement_has_the_headlines_figures_in_python_and_json():
    analysis = estimate_table(histories(a=80, b=40, ab=20))
    statement, result = analysis.headline.statement, analysis.headline.estimate
    doubts = ("independence-untestable",)
    assert statement == Statement("estimate", 100 * 60 / 20, result.lower, result.upper, doubts)
    stated = [row["statement"] for row in json.loads(render(analysis, "json"))]
    assert stated == [{**asdict(statement), "doubts": list(doubts)}, None]


def test_without_a_figure_the_verdict_is_none_with_the_reason():
    analysis = estimate_table(frequencies(40))
    assert analysis.headline is None
    assert analysis.statement == Statement("none", None, None, None, analysis.statement.doubts)
    assert "no-repeats" in analysis.statement.doubts


def test_an_impossible_interval_does_not_lead_where_another_method_has_a_sound_one():
    table = histories(a=100, b=80, ab=1)
    headline = estimate_table(table).headline
    assert headline.method == "chapman"
    assert headline.estimate.observed <= headline.estimate.lower < headline.estimate.upper
    assert estimate_table(table, methods="petersen").headline.method == "petersen"
