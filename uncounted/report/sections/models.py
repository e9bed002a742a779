"""Other methods and models that the same counts allow."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

from estimation import Estimate
from uncounted.disclosure.withholding import solvable
from uncounted.report.chart import Chart
from uncounted.report.drawing.forest import forest
from uncounted.report.drawing.marks import Point, Series
from uncounted.report.findings import Findings
from uncounted.report.page import Block, Table
from uncounted.report.phrases import figure, percent
from uncounted.report.sections.answer import point_of
from uncounted.report.sections.fit import of_which_linkage
from uncounted.sensitivity.method_specs import CORRECTED

_FEWEST_MODELS, _MOST_MODELS = 8, 15
_MOST_LEFT_OUT = 8
_LISTS_SPELT_OUT = 3


def models(findings: Findings) -> Iterator[Block]:
    results = {name: r for name in findings.methods if (r := findings.get(method=name))}
    leading = {name: r for name in findings.methods if (r := findings.leading(method=name))}
    # Petersen and Chapman alone differ too little for a chart.
    if sum(result.exists for result in leading.values()) > 1 + (len(findings.captures) == 2):
        yield _methods(findings, leading)
    averages = {
        r.method.removesuffix(CORRECTED): r for r in results.values() if "weights" in r.tables
    }
    yield from (_weights(findings, name, result) for name, result in averages.items())
    searches = [result for result in results.values() if "models" in result.tables]
    for result in [r for r in searches if "model" in r.tables["models"]][:1]:
        yield from _loglinear(findings, result)
    for result in [r for r in searches if "components" in r.tables["models"]][:1]:
        yield _mixtures(findings, result)
        if result.exists and len(result.tables["components"]) > 1 and not findings.mask:
            yield _components(findings, result)
    for result in [r for r in results.values() if len(r.tables.get("left_out", ()))][:1]:
        yield _left_out(result)


def _methods(findings: Findings, results: dict[str, Estimate]) -> Chart:
    rows = {
        name: point_of(result, hollow=name != findings.method) for name, result in results.items()
    }
    reading = (
        f"Each row is one method on the same counts, with its {findings.level} interval; the "
        "filled point gives the answer. An interval holds only if its method's assumptions do, so "
        "where the rows disagree, their spread is the better guide to the uncertainty."
    )
    canvas = forest(rows, x_title="Estimated population")
    return Chart("methods", f"The estimate by each method{findings.at()}", reading, canvas)


def _weights(findings: Findings, method: str, result: Estimate) -> Table:
    rows = [
        [model, percent(weight), figure(findings.mask.size(estimate))]
        for model, weight, estimate in result.tables["weights"].to_numpy()
    ]
    note = "A model's weight is its chance of being the right one among those tried."
    title = f"The models that weigh most in {method}{of_which_linkage(findings)}"
    return Table(title, ["Model", "Weight", "Estimate"], "trr", rows, note)


def _loglinear(findings: Findings, result: Estimate) -> Iterator[Block]:
    table, mask = result.tables["models"], findings.mask
    competing = int(table["competing"].sum())
    best = table.head(min(max(competing, _FEWEST_MODELS), _MOST_MODELS))
    # The extremes among the competitors are always shown, so that the spread is the true one.
    extremes = table.loc[table["competing"], "estimate"].agg(["idxmin", "idxmax"])
    shown = table.loc[sorted({*best.index, *extremes, *table.index[table["chosen"]]})]
    people = Counter(
        {int("".join(map(str, flags)), 2): round(n) for flags, n in findings.overlaps.items()}
    )
    points, rows = {}, []
    for rank, model in zip(shown.index + 1, shown.to_dict("records"), strict=True):
        hidden = solvable(people, len(findings.captures), model["df"], mask)
        estimate = math.nan if hidden else mask.size(model["estimate"])
        printed = figure(estimate) or "withheld"
        short = len(findings.captures) <= _LISTS_SPELT_OUT
        label = model["model"] if short else f"Model {rank}"
        formula = model["model"] if short else _change(table["model"].iloc[0], model["model"])
        points[label] = Point(estimate, note=printed, hollow=not model["competing"])
        fit = ["", ""] if mask else [figure(model["se"]), f"{model['deviance']:,.1f}"]
        rows.append(
            [
                f"{rank} (used)" if model["chosen"] else str(rank),
                formula,
                printed,
                *fit,
                str(model["df"]),
                figure(model["delta"], ",.0f" if mask else ",.1f"),
            ]
        )
    reading = (
        "Each row is a log-linear model, the best at the top. Filled points fit about equally "
        "well, so the data cannot choose among them. If they spread widely, the choice of model "
        "matters more than chance does. The band is the interval of the reported estimate."
    )
    if competing > len(best):
        reading += f" Of {competing:,} such models, the best and the two extremes are shown."
    if "comparison" in result.tables and not solvable(people, len(findings.captures), 0, mask):
        for name, size in result.tables["comparison"][["model", "estimate"]].to_numpy():
            points.setdefault(
                name, Point(mask.size(size), note=figure(mask.size(size)), hollow=True)
            )
        reading += " The best model fits badly, so some usual ones are added at the foot."
    band: Series | None = Series(f"Reported: {point_of(result).note}", [point_of(result)])
    if CORRECTED in result.method:
        band = None
        reading += " These models leave out clients without a code."
    canvas = forest(points, x_title="Estimated population", band=band)
    yield Chart("models", f"Competing models{of_which_linkage(findings)}", reading, canvas)
    note = (
        "a*b means that being on list a and being on list b depend on each other. Δ is the "
        "information criterion less that of the best model."
    )
    headers = ["Rank", "Model", "Estimate", "SE", "Deviance", "df", "Δ"]
    yield Table("The models in the chart", headers, "ltrrrrr", rows, note)


def _change(best: str, formula: str) -> str:
    """A long formula by how it differs from the best one, where that is shorter."""
    old, new = best.split(" + "), formula.split(" + ")
    parts = {"with": [t for t in new if t not in old], "without": [t for t in old if t not in new]}
    changes = [f"{word} {' + '.join(terms)}" for word, terms in parts.items() if terms]
    return min(formula, ", ".join(["As 1", *changes]), key=len) if changes else formula


def _mixtures(findings: Findings, result: Estimate) -> Table:
    mask, table = findings.mask, result.tables["models"]
    rows = [
        [
            str(model["components"]) + (" (chosen)" if model["chosen"] else ""),
            figure(mask.size(model["estimate"])) or ("unbounded" if model["boundary"] else "none"),
            "" if mask else figure(model["log_likelihood"], ",.1f"),
            figure(
                model["bic"] - table.loc[table["chosen"], "bic"].iloc[0],
                "+,.0f" if mask else "+,.1f",
            ),
        ]
        for model in table.to_dict("records")
    ]
    note = (
        "Each component is a group of people seen at its own rate. A further one can raise the "
        "estimate greatly while hardly changing the fit, since people with a rate near zero leave "
        "almost no trace."
    )
    headers = ["Components", "Estimate", "Log-likelihood", "BIC, less the chosen"]
    return Table(
        f"Competing Poisson mixtures{of_which_linkage(findings)}", headers, "lrrr", rows, note
    )


def _components(findings: Findings, result: Estimate) -> Table:
    parts = result.tables["components"][["rate", "weight_observed", "weight_population"]]
    rows = [
        [str(number), f"{rate:.3f}", f"{seen:.1%}", f"{everybody:.1%}"]
        for number, (rate, seen, everybody) in enumerate(parts.to_numpy(), start=1)
    ]
    note = (
        "The rate is a person's mean number of episodes. Shares of those seen are the weights of "
        "a mixture of truncated distributions; shares of the population, of whole ones."
    )
    headers = ["Component", "Rate", "Share of those seen", "Share of the population"]
    return Table(f"The chosen mixture{of_which_linkage(findings)}", headers, "lrrr", rows, note)


def _left_out(result: Estimate) -> Table:
    table = result.tables["left_out"]
    total = int(result.details.get("left_out") or len(table))
    rows = table[["model", "reason"]].head(_MOST_LEFT_OUT).to_numpy().tolist()
    note = f"These are the simplest of {total:,}." if total > len(rows) else ""
    return Table("Models that have no estimate", ["Model", "Reason"], "tt", rows, note)
