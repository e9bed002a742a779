"""A methods paragraph for a paper, and where the reporting guidelines' items are met."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from linkage.result import Linkage
from linkage.tables import ADJUSTED
from uncounted._version import __version__
from uncounted.counts.samples import SUM
from uncounted.disclosure.masking import Mask
from uncounted.outcome import Run
from uncounted.report.findings import Findings
from uncounted.report.page import Block, Table, Text
from uncounted.report.phrases import and_list, estimator, field_name
from uncounted.sensitivity.method_specs import CORRECTED
from uncounted.study import Study

_INTERVALS = {
    "normal": "from the normal approximation",
    "lognormal": "log-normal for the number unseen",
    "profile": "by profile likelihood",
    "percentile": "by the percentile bootstrap",
    "bca": "by the bias-corrected and accelerated bootstrap",
    "models": "widened to cover the models that fitted about equally well",
    "widened": "widened to allow for doubt about the number of components and the lowest rate",
    "ensemble": "from the quantiles of the models' average, so it holds the doubt about the model",
    "posterior": "from the quantiles of the posterior distribution",
    "survey": "widened by the delta method for the sampling error of the survey",
    "pooled": "pooled over them by Rubin's rules, and holds both sampling and linkage error",
}
_GUIDELINES = (
    (
        "RECORD 1.1–1.3; GUILD step 1",
        "The lists, their dates, and that they were linked",
        "Who keeps each list, the area it covers, and how people come to be on it",
    ),
    ("RECORD 6.1", "The case definition, and the rows outside it", "Why it was chosen"),
    ("RECORD 6.3, 13.1", "The flow from rows to people", ""),
    ("RECORD 12.1", "", "What access the authors had to the registers"),
    (
        "RECORD 12.2",
        "What cleaning found; completeness of each field",
        "Any cleaning before the files were read",
    ),
    (
        "RECORD 12.3; GUILD step 2",
        "The tiers, links by type, false and missed links, who linked and who did not",
        "Who did the linkage, on what legal basis, and any check against known matches",
    ),
    (
        "GUILD steps 3 and 4",
        "The estimate at each tier, any adjustment for linkage error, the assumptions",
        "What linkage error means for the conclusions",
    ),
)
_SOURCES = (
    "RECORD: Benchimol et al., PLoS Medicine 2015, doi:10.1371/journal.pmed.1001885. "
    "GUILD: Gilbert et al., Journal of Public Health 2018, doi:10.1093/pubmed/fdx037."
)


def methods_of_run(
    run: Run, findings: Findings, by_list: pd.DataFrame, span: str
) -> Iterator[Block]:
    mask = findings.mask
    yield Text(" ".join(_data(run, by_list, span, mask)), lead="Data.")
    yield Text(" ".join(_linkage(run, mask)), lead="Linkage.")
    yield from methods_of_analysis(findings)
    headers = ["Item", "In this report", "For the authors to add"]
    yield Table("The reporting guidelines' items on linkage", headers, "ltt", _GUIDELINES, _SOURCES)


def methods_of_analysis(findings: Findings) -> Iterator[Block]:
    yield Text(" ".join(_estimation(findings)), lead="Estimation.")


def _data(run: Run, by_list: pd.DataFrame, span: str, mask: Mask) -> Iterator[str]:
    sizes = zip(by_list["list"], by_list["rows"], strict=True)
    lists = and_list(f"{name} ({mask.count(rows)} rows)" for name, rows in sizes)
    kind = "synthetic" if run.study.synthetic else "routinely collected"
    registers = f"one {kind} register" if len(by_list) == 1 else f"{len(by_list)} {kind} registers"
    yield f"We used {registers}: {lists}" + (f", with episodes {span}." if span else ".")
    if criteria := and_list(_case_definition(run.study)):
        left_out = mask.count(by_list["left_out"].sum())
        yield f"Cases were rows with {criteria}; {left_out} rows were left out."
    yield (
        f"Identifiers were standardised by the rules of the locale “{run.study.locale}”; "
        "placeholders and impossible values were treated as missing."
    )
    if set_aside := len(run.linkage.set_aside):
        yield f"Rows with too little identity to match ({mask.count(set_aside)}) were set aside."


def _case_definition(study: Study) -> Iterator[str]:
    if study.cases.window:
        yield "a date from {} to {}".format(*study.cases.window)
    if study.cases.age:
        yield "an age from {} to {}".format(*study.cases.age)
    places = {"": study.cases.keep} | {f" on {name}": one.keep for name, one in study.lists.items()}
    for place, keep in places.items():
        for field, values in keep.items():
            yield f"{field_name(field)} {and_list(values, 'or')}{place}"


def _linkage(run: Run, mask: Mask) -> Iterator[str]:
    linkage, match = run.linkage, run.study.match
    tier = next(tier for tier in linkage.tiers if tier.name == linkage.accepted)
    where = "within and across the registers" if len(linkage.sizes) > 1 else "within the register"
    yield f"Records were linked at the level of the person, {where}."
    if linkage.blocking:
        conditions = "; ".join(" ".join(map(field_name, one.split())) for one in linkage.blocking)
        pairs = mask.count(linkage.compared)
        yield f"We compared {pairs} candidate pairs, found by any of: {conditions}."
    yield f"We applied {'; and '.join(_ladders(linkage))}."
    if len(linkage.sizes) > 1 and match.dedupe == "accepted":
        yield "Within a ladder, only the matching across registers was varied."
    if match.decisions:
        yield "Decisions from a review of doubtful pairs were applied at every tier."
    links = mask.count(tier.links_within + tier.links_across)
    described = tier.description[:1].lower() + tier.description[1:]
    yield (
        f"The accepted tier, {tier.name} ({described}), made {links} links and gave "
        f"{mask.count(tier.persons)} people."
    )
    if math.isnan(tier.false_links):
        yield "Linkage error could not be estimated by a model."
    else:
        fields = and_list(field_name(str(name)) for name in linkage.weights["field"].unique())
        model = f"A Fellegi–Sunter model of {fields}" if fields else "A model of chance agreement"
        errors = [f"{mask.expected(tier.false_links)} of these links to be false"]
        if not math.isnan(tier.missed_links):
            errors.append(f"{mask.expected(tier.missed_links)} true links to be missed")
        yield f"{model} expected {and_list(errors)}."
    if not math.isnan(tier.control_links):
        control = mask.expected(tier.control_links)
        yield f"A negative control with shifted birth dates implied {control} false links."
    if failed := [check.name for check in linkage.checks if not check.passed]:
        yield f"The model failed these checks: {', '.join(failed)}."
    if linkage.chance_matches is not None:
        pairs = mask.expected(linkage.chance_matches)
        yield f"By chance alone, {pairs} pairs of people were expected to share a code."


def _ladders(linkage: Linkage) -> Iterator[str]:
    for ladder in dict.fromkeys(tier.ladder for tier in linkage.tiers):
        tiers = [tier.name for tier in linkage.tiers if tier.ladder == ladder]
        kind = "probabilistic matching" if ladder == "probabilistic" else f"the rules “{ladder}”"
        yield f"{kind} at {'tier' if len(tiers) == 1 else 'tiers'} {', '.join(tiers)}"


def _estimation(findings: Findings) -> Iterator[str]:
    settings, result = findings.analysis.settings, findings.get()
    details = result.details if result else {}
    if len(findings.captures) > 1:
        counts = f"the overlap of {len(findings.captures)} {settings.captures or 'list'}s"
    else:
        counts = "the number of times that each person was seen"
    by = estimator(findings.method)
    if any(one.exists for one in findings.analysis.results.values()):
        yield f"The population was estimated from {counts}, by {by}."
    else:
        yield f"We applied {by} to {counts}, but the data supported no estimate."
    if details.get("model") and details.get("selection") == "given":
        yield f"The model was given as {settings.model}."
    elif details.get("model"):
        yield f"The model was {details['model']} ({details.get('selection', 'given')})."
    if details.get("components"):
        yield f"The number of components was {details['components']}."
    if settings.regressors:
        yield f"Where a method takes covariates, they were {and_list(settings.regressors)}."
    if findings.tier == ADJUSTED:
        yield (
            "To allow for false and missed links, the estimate was computed in each of "
            f"{findings.analysis.tables.draws} plausible linkages drawn from the probability model."
        )
    elif findings.tier and findings.analysis.headline:
        yield f"The main estimate is that of tier {findings.tier}."
    if result and result.exists and result.interval in _INTERVALS:
        yield f"The {findings.level} interval is {_INTERVALS[result.interval]}."
    if settings.bootstrap:
        yield f"Bootstraps had {settings.bootstrap:,} replicates."
    if settings.by:
        yield f"We also estimated separately by {and_list(settings.by)}."
    if findings.stratum == SUM:
        yield "The strata differed in how they were seen, so the main estimate is their sum."
    repeats = ["at every tier of matching"] * (len(findings.tiers) > 1)
    if findings.tier != ADJUSTED and (draws := findings.analysis.tables.draws):
        repeats.append(f"over {draws} plausible linkages drawn from the probability model")
    plain = findings.method.removesuffix(CORRECTED)
    repeats += ["without the survey's correction"] * (plain != findings.method)
    if others := [estimator(m) for m in findings.methods if m.removesuffix(CORRECTED) != plain]:
        repeats.append(f"by {and_list(dict.fromkeys(others))}")
    if repeats:
        yield f"As a sensitivity analysis we repeated the estimate {and_list(repeats)}."
    if findings.mask:
        yield f"Counts under {findings.mask.limit} are masked, and all other figures rounded."
    yield f"The software was uncounted {__version__}, with seed {findings.analysis.seed}."
