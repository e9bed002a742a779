"""The table of methods and the result that they share."""

import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import estimation
from estimation import METHODS, Estimate, EstimationError, Figure, estimate
from estimation.methods import Method, usual_methods
from notices import Severity
from tests.estimation.capture_tables import table

TABLES = {
    "frequencies": pd.DataFrame({"episodes": [1, 2, 3, 4], "count": [300, 100, 40, 15]}),
    "histories": pd.DataFrame({"a": [1, 1, 0], "b": [1, 0, 1], "count": [55, 200, 200]}),
}
THREE_LISTS = table(a=120, b=110, c=100, ab=40, ac=35, bc=35, abc=15)
WITH_A_FIGURE = [name for name in METHODS if name != "pairwise"]


def table_for(name):
    three = name in ("ensemble", "latent-class", "graphical")
    return THREE_LISTS if three else TABLES[METHODS[name].table]


def quickly(name, **options):
    short = {"iterations": 1000} if name == "latent-class" else {}
    return estimate(table_for(name), name, **short, **options)


@pytest.mark.parametrize("name", WITH_A_FIGURE)
def test_every_method_gives_a_plain_result_under_its_own_name(name):
    result = quickly(name, level=0.9)
    assert (result.method, result.observed, result.level) == (name, 455, 0.9)
    assert result.upper < quickly(name, level=0.99).upper
    assert json.loads(json.dumps(result.details)).keys() == result.details.keys()
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())


@pytest.mark.parametrize("name", [name for name in METHODS if METHODS[name].table in TABLES])
def test_the_other_kind_of_table_is_refused(name):
    (other,) = TABLES.keys() - {METHODS[name].table}
    with pytest.raises(EstimationError):
        estimate(TABLES[other], name)


@pytest.mark.parametrize("name", WITH_A_FIGURE)
def test_every_method_has_its_facts_and_does_what_they_say(name):
    method = METHODS[name]
    assert method.label and method.source and method.assumes.severity == Severity.NOTE
    result = quickly(name)
    assert set(method.chooses) <= method.options & result.details.keys()
    if method.refit:
        assert method.refit(result, table_for(name)).estimate == pytest.approx(result.estimate)


@pytest.mark.parametrize("name", METHODS)
def test_every_method_states_its_assumptions_and_source_with_an_example(name):
    text = METHODS[name].function.__doc__.lower()
    assert "assum" in text and ">>>" in text
    assert re.search(r"\(\d{4}\)|\d{4}\)", text)


def test_a_method_may_state_its_assumption_in_its_own_words():
    assert Method(estimation.chao, "frequencies").assumes.code == "assumes-closed-population"
    own = Method(estimation.chao, "frequencies", assumes="It assumes little.").assumes
    assert (own, own.severity) == ("It assumes little.", Severity.NOTE)


@pytest.mark.parametrize(
    ("captures", "options", "methods"),
    [
        (1, {"penalised": False}, "chao zelterman poisson mixture ensemble"),
        (3, {}, "loglinear ensemble"),
        (2, {"covariates": ("sex",)}, "chao petersen chapman loglinear"),
        (1, {"components": 2, "occasions": 3}, "mixture chao-binomial chao zelterman poisson"),
        (1, {"covariates": ("sex",)}, "chao zelterman poisson"),
        (1, {"inflation": "observed"}, "poisson-inflated chao zelterman poisson mixture"),
        (2, {"model": "Mt"}, "loglinear petersen chapman"),
        (3, {"covariates": ("sex",)}, "chao loglinear"),
    ],
)
def test_methods_that_the_options_call_for_come_before_the_usual_ones(captures, options, methods):
    assert usual_methods(captures, options) == tuple(methods.split())


def test_a_misspelt_method_or_option_gets_a_hint():
    with pytest.raises(EstimationError, match="Did you mean 'zelterman'"):
        estimate(TABLES["frequencies"], "Zeltermann")
    with pytest.raises(EstimationError, match=r"no option 'k'.*components"):
        estimate(TABLES["frequencies"], "mixture", k=2)


def test_a_result_cannot_be_changed():
    result = estimate(TABLES["frequencies"], "chao")
    with pytest.raises(AttributeError):
        result.estimate = 1
    with pytest.raises(TypeError):
        result.details["f1"] = 1


def test_a_callers_own_words_become_a_notice_and_are_given_once():
    result = Estimate(method="chao", observed=1, warnings=["a doubt"]).warn("a doubt", "another")
    assert result.warnings == ("a doubt", "another")
    for holder in (pickle.loads(pickle.dumps(result)), Figure("share", 1, 0, 2, ["one", "two"])):
        assert [each.code for each in holder.warnings] == ["quoted", "quoted"]


def test_a_notebook_shows_warnings_as_text():
    page = Estimate(method="<i>", observed=1, warnings=("stratum <script>",))._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "<i>" not in page


def test_the_usual_methods_run_without_the_slow_parts_of_scipy():
    script = (
        "import sys, pandas, estimation\n"
        "table = pandas.DataFrame({'episodes': [1, 2, 3, 4], 'count': [300, 100, 40, 15]})\n"
        "for name in ('chao', 'zelterman', 'poisson', 'mixture', 'ensemble'):\n"
        "    estimation.estimate(table, name)\n"
        "sys.exit('scipy.stats' in sys.modules or 'scipy.optimize' in sys.modules)"
    )
    root = Path(estimation.__file__).parents[1]
    assert subprocess.run([sys.executable, "-c", script], cwd=root, check=False).returncode == 0
