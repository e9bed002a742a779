"""The sensitivity table as people read it in a terminal."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import pairwise

import pandas as pd
from rich.cells import cell_len

from estimation import Estimate
from linkage.tables import ADJUSTED
from notices import Notice
from uncounted.counts.samples import ALL, SUM
from uncounted.sensitivity.headline import figure, interval
from uncounted.sensitivity.method_specs import CORRECTED
from uncounted.sensitivity.result import Analysis
from uncounted.sensitivity.statement import barring

Column = list[str]
Row = tuple[str, str]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_GAP = "  "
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
        *(_wrap(paragraph, width) for paragraph in _answer(analysis, notes)),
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
            lines += _wrap(f"[{number}] {text}", width, indent="    ")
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
        if table and (labels != left or cell_len(_lines(table + columns)[0]) > width):
            yield _spaced(_lines(table), ladders)
            table = []
        left, table = labels, (table or labels) + columns
        ladders = [ladder_of.get(tier, tier) for tier, _ in own]
    if table:
        yield _spaced(_lines(table), ladders)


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
    return _lines([*labels, _left(["method", *(key[1] for key in keys)]), observed, *figures])


def _figure_columns(
    heading: str, results: Sequence[Estimate], places: Sequence[str], notes: _Footnotes
) -> list[Column]:
    components = [result.details.get("components") for result in results]
    marks = [notes.marks(result, place) for result, place in zip(results, places, strict=True)]
    limits = (interval(result.lower, result.upper) for result in results)
    return [
        _right([heading, *(figure(result.estimate) or "none" for result in results)]),
        _right([f"{results[0].level * 100:g}% interval", *limits]),
        *([_right(["k", *(str(k or "") for k in components)])] if any(components) else []),
        *([_left(["", *marks])] if any(marks) else []),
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
        columns.append(_left(["tier", *(f"{tier} *" if tier == lead else tier for tier in tiers)]))
    added = {tier.name: tier.links_added for tier in analysis.tables.tiers}
    if not by_tier:
        columns.append(_left(["stratum", *strata]))
    elif any(links is not None for links in added.values()):
        links = (added.get(tier) for tier in tiers)
        columns.append(_right(["links added", *("" if n is None else f"{n:,}" for n in links)]))
    return [*columns, _right(["observed", *(f"{result.observed:,}" for result in results)])]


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
        if models is not None and "components" in models and len(models) > 1:
            yield [f"The fit at each number of components ({place}):", *_mixtures(models)]
        elif models is not None and "competing" in models and models["competing"].sum() > 1:
            yield [
                f"The model used ({place}), then others that fit about as well:",
                *_loglinear_models(models, width),
            ]
        elif model := result.details.get("model"):
            if result.details.get("selection") == "given":
                model = analysis.settings.model
            yield _wrap(f"Model ({place}): {model}", width, indent="    ")


def _mixtures(models: pd.DataFrame) -> list[str]:
    sizes = [
        "unbounded" if boundary else figure(size) or "none"
        for size, boundary in zip(models["estimate"], models["boundary"], strict=True)
    ]
    return _lines(
        [
            _right(["k", *map(str, models["components"])]),
            _right(["estimate", *sizes]),
            _right(["BIC", *(figure(value, ",.1f") for value in models["bic"])]),
            _left(["", *("chosen" if chosen else "" for chosen in models["chosen"])]),
        ]
    )


def _loglinear_models(models: pd.DataFrame, width: int) -> list[str]:
    competing = models[models["competing"] | models["chosen"]]
    competing = competing.sort_values("chosen", ascending=False, kind="stable")
    best = competing.head(_MOST_MODELS)
    figures = _lines(
        [
            _right(["estimate", *map(figure, best["estimate"])]),
            _right(["AIC", *(figure(value, ",.1f") for value in best["aic"])]),
            _right(["BIC", *(figure(value, ",.1f") for value in best["bic"])]),
        ]
    )
    lines = [
        line
        for start, model in zip(figures, ["model", *best["model"]], strict=True)
        for line in _wrap(start + _GAP + model, width, indent=" " * len(start + _GAP))
    ]
    more = len(competing) - len(best)
    return lines + [f"and {more:,} more, which --format json lists"] * (more > 0)


def _derived(analysis: Analysis, tiers: set[str]) -> list[str]:
    """The headline's figures and its strata's rates and shares; all of them where none leads."""
    derived = analysis.derived.dropna(subset="estimate")
    derived, title = derived[derived["tier"].isin(tiers)], "Derived figures:"
    if lead := analysis.headline:
        title = f"Derived figures ({_place(lead.tier, lead.method, ALL)}):"
        own = (derived["tier"] == lead.tier) & (derived["method"] == lead.method)
        comparable = (derived["unit"] != "people") & (derived["stratum"] != SUM)
        derived = derived[own & ((derived["stratum"] == ALL) | comparable)]
    if derived.empty:
        return []
    keys = [key for key in ("tier", "method", "stratum") if derived[key].nunique() > 1]
    patterns = [_PATTERNS[unit] for unit in derived["unit"]]
    limits = map(interval, derived["lower"], derived["upper"], patterns)
    columns = [
        *(_left([key, *derived[key]]) for key in (*keys, "figure")),
        _right(["estimate", *map(figure, derived["estimate"], patterns)]),
        _right([f"{analysis.settings.level * 100:g}% interval", *limits]),
    ]
    return [title, *_lines(columns)]


def _answer(analysis: Analysis, notes: _Footnotes) -> list[str]:
    if headline := analysis.headline:
        marks = notes.marks(headline.estimate)
        others = f" See {marks}." if len(headline.estimate.warnings) > 1 else ""
        marked = len({tier for tier, _, _ in analysis.results}) > 1
        reason = f"* {headline.reason or 'The accepted tier.'}" if marked else ""
        return [reason, f"{headline.sentence} {headline.caveat}{others}"]
    rows = analysis.rows.dropna(subset="estimate")
    whole = rows[rows["stratum"] == ALL]
    if rows.empty:
        why = " ".join(barring(analysis.checks))
        return [f"There is no estimate. {why}" if why else _NO_METHOD]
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


def _wrap(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(
        _CONTROL.sub(" ", text),
        width,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _printable(cells: Sequence[str]) -> list[tuple[str, str]]:
    """Each cell without control characters, and the spaces that bring it to the widest."""
    texts = [_CONTROL.sub(" ", cell) for cell in cells]
    widest = max(map(cell_len, texts))
    return [(text, " " * (widest - cell_len(text))) for text in texts]


def _left(cells: Sequence[str]) -> Column:
    return [text + padding for text, padding in _printable(cells)]


def _right(cells: Sequence[str]) -> Column:
    return [padding + text for text, padding in _printable(cells)]


def _lines(columns: Sequence[Column]) -> list[str]:
    return [_GAP.join(cells) for cells in zip(*columns, strict=True)]
