"""Who linked and who did not."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from linkage.covariates import FULL_DATE
from linkage.evaluation.accuracy import linked_records
from linkage.result import SET_ASIDE
from linkage.tables import Coded, banded, read_ages, read_field
from notices.notice import HIDDEN
from uncounted.disclosure.coarsening import AGE_BANDS
from uncounted.disclosure.masking import Mask
from uncounted.outcome import Linked
from uncounted.report.chart import Chart
from uncounted.report.drawing.bars import Panel, bars
from uncounted.report.drawing.canvas import GREY
from uncounted.report.page import Block
from uncounted.report.phrases import percent

Flags = NDArray[np.bool_]

_LOW_SHARE = 0.25
_MOST_LISTS_APART = 3


def who_linked(result: Linked, mask: Mask) -> Iterator[Block]:
    linkage = result.linkage
    persons = linkage.persons[linkage.accepted]
    counted = persons != SET_ASIDE
    linked = linked_records(linkage)
    groups, labels, records, found = [], [], [], []
    for group, values in _characteristics(result):
        sizes = np.bincount(values.codes[counted & values.known], minlength=len(values.labels))
        hits = np.bincount(values.codes[linked & values.known], minlength=len(values.labels))
        shown = _releasable(values, persons, max(result.study.release.k, mask.limit))
        if len(shown) > 1:
            groups += [group] * len(shown)
            labels += [values.labels[code] for code in shown]
            records += sizes[shown].tolist()
            found += hits[shown].tolist()
    if not labels:
        return
    shares = [mask.share(part, whole) for part, whole in zip(found, records, strict=True)]
    others = [whole - part for part, whole in zip(found, records, strict=True)]
    most = max(map(mask.value, records))
    panels = [
        Panel(title, [mask.value(n) for n in counts], [mask.count(n) for n in counts], most, GREY)
        for title, counts in (("Records linked", found), ("Records not linked", others))
    ]
    full = 1 if any(share > _LOW_SHARE for share in shares) else _LOW_SHARE
    notes = [percent(share) or HIDDEN for share in shares]
    panels.append(Panel(f"Share linked (0 to {full:.0%})", shares, notes, full))
    partner = "a record on another list" if len(linkage.sizes) > 1 else "another record"
    reading = (
        f"A record is linked if it belongs to the same person as {partner}. Most unlinked records "
        "simply have no partner. Groups can truly differ, but a lower share among records that "
        "lack an identifier points to missed links. Groups too small to release are left out."
    )
    title = f"Who linked and who did not, at tier {linkage.accepted}"
    yield Chart("linked", title, reading, bars(labels, panels, groups=groups))


def _releasable(values: Coded, persons: NDArray[np.int32], k: int) -> NDArray[np.intp]:
    """The groups of k or more people, however many records each of them has."""
    codes = np.where(persons != SET_ASIDE, values.codes, -1)
    # A group's first records nearly always show k people, which spares counting the rest.
    groups = (persons[codes == code] for code in range(len(values.labels)))
    return np.flatnonzero([len(set(own[: 50 * k])) >= k or len(set(own)) >= k for own in groups])


def _characteristics(result: Linked) -> Iterator[tuple[str, Coded]]:
    lists = {name: one.records for name, one in result.lists.items()}
    sizes, settings = [len(frame) for frame in lists.values()], result.study.estimate
    source = np.repeat(np.arange(len(lists), dtype=np.int32), sizes)
    yield "List", Coded(tuple(lists), source)
    yield (
        "Sex",
        read_field(lists, "sex").relabel(lambda sex: {"M": "male", "F": "female"}.get(sex, "")),
    )
    if any({"age", "birth_date"} & set(frame.columns) for frame in lists.values()):
        ages = read_ages(lists, at=settings.age_at)[0]
        yield "Age", banded(ages, settings.bands.get("age", AGE_BANDS))

    def whether(field: str, present: Flags, *labels: str) -> Coded:
        # Lists differ both in what they record and in how often they link, so each is held
        # against itself. Where they are too many, at least those without the field stay out.
        asked = np.repeat([field in frame for frame in lists.values()], sizes)
        codes = (~present).astype(np.int32)
        if 1 < len(lists) <= _MOST_LISTS_APART:
            codes += 2 * source
            labels = tuple(f"{name}: {label}" for name in lists for label in labels)
        return Coded(labels, np.where(asked, codes, -1).astype(np.int32))

    has_id = [
        frame["national_id"].notna().to_numpy()
        if "national_id" in frame
        else np.zeros(len(frame), bool)
        for frame in lists.values()
    ]
    yield (
        "National ID",
        whether("national_id", np.concatenate(has_id), "valid", "none valid"),
    )
    whole = read_field(lists, "birth_date").numbers(len) == FULL_DATE
    yield "Birth date", whether("birth_date", whole, "complete", "not complete")
