"""The sensitivity table as people read it in a terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import pandas as pd
from rich.cells import cell_len

from estimation import Estimate
from linkage.tables import ADJUSTED
from notices import Notice
from uncounted.counts.samples import ALL, SUM
from uncounted.report.text_tables import GAP, Column, as_lines, flush_left, flush_right, wrap
from uncounted.sensitivity.headline import figure, interval
from uncounted.sensitivity.method_specs import CORRECTED
from uncounted.sensitivity.result import Analysis, is_widened
from uncounted.sensitivity.statement import barring

Row = tuple[str, str]

_MOST_MODELS = 12
_PATTERNS = {"people": ",.0f", "rate": ",.2f", "share": ".1%"}
_NO_METHOD = "No method gives an estimate from these data; the notes above say why."


def terminal_text(analysis: Analysis, width: int) -> str:
    """Every tier, then strata and derived figures for the tier that leads, then the answer."""
    notes = _Footnotes(analysis.headline.estimate.warnings if analysis.headline else ())
    rows = list(dict.fromkeys((tier, stratum) for tier, _, stratum in analysis.results))
    leading = _leading_tiers(analysis)
    overall = [row for row in rows if row[1] == ALL]
    strata = [row for row in rows if row[1] != ALL and row[0] in leading]
    if len({tier for tier, _ in rows}) == 1:
        overall, strata = [], overall + strata
    by_tier, by_group = (list(_tables(analysis, part, notes, width)) for part in (overall, strata))
    blocks = [
        *_titled("The estimate at each strictness of matching:", by_tier),
        *_titled("In each group:" if by_tier else "", by_group),
        *_competing_models(analysis, width),
        _derived(analysis, leading),
        notes.lines(width),
        *(wrap(paragraph, width) for paragraph in _answer(analysis, notes)),
    ]
    return "\n\n".join("\n".join(map(str.rstrip, block)) for block in blocks if block) + "\n"


class _Footnotes:
    """Warnings that differ only in their figures share a number.

    It has the words of the `preferred` one among them, or else of the first.
    """

    def __init__(self, preferred: Sequence[Notice]) -> None:
        self._preferred = preferred
        self._kinds: dict[tuple[str, ...], dict[Notice, str]] = {}

    def marks(self, result: Estimate, place: str = "") -> str:
        numbers = set()
        for warning in result.warnings:
            if warning.code == "strata-have-warnings":
                warning = Notice("see-strata")
            kind = (warning.code, *warning.bare.labels())
            self._kinds.setdefault(kind, {}).setdefault(warning, place)
            numbers.add(list(self._kinds).index(kind) + 1)
        return f"[{','.join(map(str, sorted(numbers)))}]" if numbers else ""

    def lines(self, width: int) -> list[str]:
        lines = []
        for number, variants in enumerate(self._kinds.values(), start=1):
            warning = min(variants, key=lambda each: each not in self._preferred)
            differ = len({each.without("in-middle-linkage") for each in variants}) > 1
            text = f"{warning} (figures for {variants[warning]})" if differ else warning
            lines += wrap(f"[{number}] {text}", width, indent="    ")
        return lines


def _titled(title: str, tables: Sequence[list[str]]) -> list[list[str]]:
    return [[title, *tables[0]], *tables[1:]] if title and tables else list(tables)


def _leading_tiers(analysis: Analysis) -> set[str]:
    if analysis.headline:
        return {analysis.headline.tier}
    if analysis.accepted is None:
        return {tier for tier, _, _ in analysis.results}
    return {analysis.accepted, ADJUSTED}


def _tables(
    analysis: Analysis, rows: Sequence[Row], notes: _Footnotes, width: int
) -> Iterator[list[str]]:
    """Methods stand side by side while they fit and have the same rows and people."""
    if len(rows) == 1:
        yield _by_method(analysis, rows[0], notes)
        return
    ladder_of = {tier.name: tier.ladder for tier in analysis.tables.tiers}
    ladders: list[str] = []
    left: list[Column] = []
    table: list[Column] = []
    for method in dict.fromkeys(method for _, method, _ in analysis.results):
        own = [row for row in rows if (row[0], method, row[1]) in analysis.results]
        if not own:
            continue
        results = [analysis.results[tier, method, stratum] for tier, stratum in own]
        labels = _label_columns(analysis, own, results)
        places = [_place(tier, method, stratum) for tier, stratum in own]
        columns = _figure_columns(method, results, places, notes)
        if table and (labels != left or cell_len(as_lines(table + columns)[0]) > width):
            yield _spaced(as_lines(table), ladders)
            table = []
        left, table = labels, (table or labels) + columns
        ladders = [ladder_of.get(tier, tier) for tier, _ in own]
    if table:
        yield _spaced(as_lines(table), ladders)


def _spaced(lines: Sequence[str], ladders: Sequence[str]) -> list[str]:
    """An empty line between ladders, since tiers nest only within one."""
    spaced = list(lines[:2])
    for line, (above, ladder) in zip(lines[2:], pairwise(ladders), strict=True):
        spaced += ["", line] if ladder != above else [line]
    return spaced


def _by_method(analysis: Analysis, row: Row, notes: _Footnotes) -> list[str]:
    """A lone population has a line for each method."""
    keys = [key for key in analysis.results if (key[0], key[2]) == row]
    results = [analysis.results[key] for key in keys]
    *labels, observed = _label_columns(analysis, [row] * len(keys), results)
    figures = _figure_columns("estimate", results, [_place(*key) for key in keys], notes)
    return as_lines(
        [*labels, flush_left(["method", *(key[1] for key in keys)]), observed, *figures]
    )


def _figure_columns(
    heading: str, results: Sequence[Estimate], places: Sequence[str], notes: _Footnotes
) -> list[Column]:
    components = [result.details.get("components") for result in results]
    marks = [notes.marks(result, place) for result, place in zip(results, places, strict=True)]
    limits = (interval(result.lower, result.upper) for result in results)
    return [
        flush_right([heading, *(figure(result.estimate) or "none" for result in results)]),
        flush_right([f"{results[0].level * 100:g}% interval", *limits]),
        *([flush_right(["k", *(str(k or "") for k in components)])] if any(components) else []),
        *([flush_left(["", *marks])] if any(marks) else []),
    ]


def _place(tier: str, method: str, stratum: str) -> str:
    parts = (method, f"tier {tier}" if tier else "", "" if stratum == ALL else stratum)
    return ", ".join(filter(None, parts))


def _label_columns(
    analysis: Analysis, rows: Sequence[Row], results: Sequence[Estimate]
) -> list[Column]:
    tiers, strata = zip(*rows, strict=True)
    columns = []
    by_tier = set(strata) == {ALL}
    if any(tiers):
        lead = (
            analysis.headline.tier
            if analysis.headline and by_tier and len(set(tiers)) > 1
            else None
        )
        columns.append(
            flush_left(["tier", *(f"{tier} *" if tier == lead else tier for tier in tiers)])
        )
    added = {tier.name: tier.links_added for tier in analysis.tables.tiers}
    if not by_tier:
        columns.append(flush_left(["stratum", *strata]))
    elif any(links is not None for links in added.values()):
        links = (added.get(tier) for tier in tiers)
        columns.append(
            flush_right(["links added", *("" if n is None else f"{n:,}" for n in links)])
        )
    return [*columns, flush_right(["observed", *(f"{result.observed:,}" for result in results)])]


def _competing_models(analysis: Analysis, width: int) -> Iterator[list[str]]:
    """At the leading tier: a mixture at every k, and the log-linear models that fit about alike."""
    if analysis.headline is None:
        return
    tier = analysis.headline.tier
    shown = set()
    # Backwards, so that a method comes before its corrected form, which has the same models.
    for (at, method, stratum), result in reversed(list(analysis.results.items())):
        if (at, stratum) != (tier, ALL) or method.removesuffix(CORRECTED) in shown:
            continue
        shown.add(method)
        models, place = result.tables.get("models"), _place(tier, method, ALL)
        place += ", middle linkage" * (tier == ADJUSTED and analysis.tables.draws > 0)
        if (weights := result.tables.get("weights")) is not None:
            yield [f"The models that weigh most ({place}):", *_weights(weights, width)]
        elif models is not None and "components" in models and len(models) > 1:
            yield [f"The fit at each number of components ({place}):", *_mixtures(models)]
        elif models is not None and "competing" in models and models["competing"].sum() > 1:
            yield [
                f"The model used ({place}), then others that fit about as well:",
                *_loglinear_models(models, width),
            ]
        elif model := result.details.get("model"):
            if result.details.get("selection") == "given":
                model = analysis.settings.model
            yield wrap(f"Model ({place}): {model}", width, indent="    ")


def _weights(models: pd.DataFrame, width: int) -> list[str]:
    figures = [
        flush_right(["weight", *(f"{weight:.0%}" for weight in models["weight"])]),
        flush_right(["estimate", *map(figure, models["estimate"])]),
    ]
    return _beside_models(figures, models, width)


def _beside_models(figures: Sequence[Column], models: pd.DataFrame, width: int) -> list[str]:
    return [
        line
        for start, model in zip(as_lines(figures), ["model", *models["model"]], strict=True)
        for line in wrap(start + GAP + model, width, indent=" " * len(start + GAP))
    ]


def _mixtures(models: pd.DataFrame) -> list[str]:
    sizes = [
        "unbounded" if boundary else figure(size) or "none"
        for size, boundary in zip(models["estimate"], models["boundary"], strict=True)
    ]
    return as_lines(
        [
            flush_right(["k", *map(str, models["components"])]),
            flush_right(["estimate", *sizes]),
            flush_right(["BIC", *(figure(value, ",.1f") for value in models["bic"])]),
            flush_left(["", *("chosen" if chosen else "" for chosen in models["chosen"])]),
        ]
    )


def _loglinear_models(models: pd.DataFrame, width: int) -> list[str]:
    competing = models[models["competing"] | models["chosen"]]
    competing = competing.sort_values("chosen", ascending=False, kind="stable")
    best = competing.head(_MOST_MODELS)
    figures = [
        flush_right(["estimate", *map(figure, best["estimate"])]),
        flush_right(["AIC", *(figure(value, ",.1f") for value in best["aic"])]),
        flush_right(["BIC", *(figure(value, ",.1f") for value in best["bic"])]),
    ]
    lines = _beside_models(figures, best, width)
    more = len(competing) - len(best)
    return lines + [f"and {more:,} more, which --format json lists"] * (more > 0)


def _derived(analysis: Analysis, tiers: set[str]) -> list[str]:
    """The headline's figures and its strata's rates and shares; all of them where none leads."""
    derived = analysis.derived.dropna(subset="estimate")
    derived, title = derived[derived["tier"].isin(tiers)], "Derived figures:"
    if lead := analysis.headline:
        title = f"Derived figures ({_place(lead.tier, lead.method, lead.stratum)}):"
        own = (derived["tier"] == lead.tier) & (derived["method"] == lead.method)
        comparable = (derived["unit"] != "people") & ~derived["stratum"].isin([ALL, SUM])
        derived = derived[own & ((derived["stratum"] == lead.stratum) | comparable)]
    if derived.empty:
        return []
    keys = [key for key in ("tier", "method", "stratum") if derived[key].nunique() > 1]
    patterns = [_PATTERNS[unit] for unit in derived["unit"]]
    limits = map(interval, derived["lower"], derived["upper"], patterns)
    columns = [
        *(flush_left([key, *derived[key]]) for key in (*keys, "figure")),
        flush_right(["estimate", *map(figure, derived["estimate"], patterns)]),
        flush_right([f"{analysis.settings.level * 100:g}% interval", *limits]),
    ]
    caution = [Notice("derived-without-doubts")] if lead and is_widened(lead) else []
    return [title, *as_lines(columns), *caution]


def _answer(analysis: Analysis, notes: _Footnotes) -> list[str]:
    if headline := analysis.headline:
        marks = notes.marks(headline.estimate)
        others = f" See {marks}." if len(headline.estimate.warnings) > 1 else ""
        marked = len({tier for tier, _, _ in analysis.results}) > 1
        reason = f"* {headline.reason or 'The accepted tier.'}" if marked else ""
        if not marked and headline.stratum == SUM:
            reason = headline.reason
        return [reason, f"{headline.sentence} {headline.caveat}{others}"]
    if lower := analysis.statement.lower:
        return [Notice("answer-only-bound", lower=lower)]
    rows = analysis.rows.dropna(subset="estimate")
    whole = rows[rows["stratum"] == ALL]
    if rows.empty:
        why = " ".join(barring(analysis.checks))
        return [f"There is no estimate. {why}" if why else _NO_METHOD]
    if analysis.settings.methods == ("pairwise",):
        return ["The pairs are a diagnostic, and none of them is the answer."]
    if analysis.tables.overlapping or not (analysis.rows["stratum"] == ALL).any():
        return ["Each row is a population of its own, and they may share people."]
    if analysis.accepted is None and not whole.empty:
        method = whole["method"].iloc[0]
        own = whole[whole["method"] == method].sort_values("estimate").iloc[[0, -1]]
        low, high = map("{:,.0f} (tier {})".format, own["estimate"], own["tier"])
        return [
            f"By {method} the population is from {low} to {high}. --tier names the one to lead."
        ]
    return ["No method gives an estimate for the whole population at the accepted tier."]
