"""The commented study file, and the questions that it leaves open."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from linkage.cleaning import FIELDS
from linkage.ladders.keys import CASE_FIELDS, IDENTITIES, shared_keywords
from linkage.locales import LOCALES
from notices import Notice
from notices.wording import some
from uncounted.init.detect_fields import SLK_CODE, Recognised
from uncounted.reading.columns import map_columns
from uncounted.reading.header_row import column_letter
from uncounted.reading.table import notes_on

_CLOSING = """
# [cases]                       # the rows that count; the others are left out and counted
# window = [2023, 2023]         # years or dates of `date`
# age = [15, 49]

# [estimate]                    # by default, the methods that suit the number of lists
# by = ["age"]                  # strata: sex, age or a field of your own
# bands = { age = [20, 30, 40] }
"""


@dataclass(frozen=True, repr=False)
class DraftList:
    """One `[lists.NAME]`. `identities` is what its `persons` files hold."""

    name: str
    files: tuple[str, ...]
    found: Recognised
    sheet: str = ""
    persons: tuple[str, ...] = ()
    identities: Recognised | None = None

    def columns(self, lists: Sequence[DraftList]) -> dict[str, tuple[str, ...]]:
        """The headers of each field. An own field is read only where it can be compared."""
        columns: dict[str, tuple[str, ...]] = {}
        for found in filter(None, (self.found, self.identities)):
            columns |= {name: _headers(found, places) for name, places in found.fields.items()}
        columns = {name: columns[name] for name in FIELDS if name in columns}
        for name, place in self.found.own.items():
            is_shared = sum(name in one.found.own for one in lists) >= min(len(lists), 2)
            if is_shared and name not in CASE_FIELDS:
                columns[name] = _headers(self.found, [place])
        return columns


def study_text(lists: Sequence[DraftList], locale: str, reason: str) -> str:
    """The whole file."""
    *others, last = LOCALES
    lines = [
        "# Written by `uncounted init`. Check the columns, then: uncounted run STUDY --out DIR",
        "# Only columns named here, or whose header is a field's name, are ever read.",
        "",
        'title = ""',
        f"locale = {_quoted(locale)}  # {', '.join(others)} or {last}. Chosen: {reason}",
        "seed = 1",
    ]
    for one in lists:
        lines += ["", *_list_lines(one, lists)]
    lines += _match_lines(lists)
    return "\n".join(lines) + "\n" + _CLOSING


def questions(lists: Sequence[DraftList]) -> list[Notice]:
    """What could not be told from the files."""
    notes = []
    for one in lists:
        if not one.columns(lists).keys() & IDENTITIES:
            notes.append(Notice("no-identity-found", list=one.name, key=_key(one.name)))
        if told := [name for name, why in one.found.reasons.items() if why.code == "by-values"]:
            notes.append(Notice("fields-told-by-values", list=one.name, fields=told))
        for name, places in one.found.doubts.items():
            columns = [one.found.sheet.label(place) for place in places]
            notes.append(Notice("column-in-doubt", list=one.name, columns=columns, field=name))
    if sheets := [repr(one.sheet) for one in lists if one.sheet]:
        notes.append(Notice("sheets-made-lists", sheets=some(sheets)))
    if keywords := shared_keywords([one.columns(lists) for one in lists]):
        notes.append(Notice("keywords-proposed", fields=keywords))
    if len(lists) == 1 and (split := _sure_split(lists[0])) is not None:
        notes.append(Notice("split-proposed", column=lists[0].found.sheet.label(split)))
    return notes


def _list_lines(one: DraftList, lists: Sequence[DraftList]) -> Iterator[str]:
    found = one.found
    yield f"[lists.{_key(one.name)}]"
    yield f"file = {_value(one.files)}"
    if one.sheet:
        yield f"sheet = {_quoted(one.sheet)}"
    if one.persons:
        yield f"persons = {_value(one.persons)}  # joined on HOSPCODE and PID"
    for place in found.splits:
        line = f"split = {_value(_headers(found, [place]))}  # a list for each of its values"
        yield line if len(lists) == 1 and place == _sure_split(one) else f"# {line}"
    yield from _comment(f"{len(found.sheet.rows):,} rows.")
    for note in notes_on(found.sheet):
        yield from _comment(note)
    if found.sheet.remarks:
        yield "# To overrule a guess, give encoding, separator, sheet or header_row."
    yield "# unique = true  # if nobody has two rows in it"
    columns = one.columns(lists)
    if columns.keys() & {"birth_date", "date"}:
        yield '# date_order = "dmy"  # or mdy, ymd; by default as the values show'
    yield ""
    yield f"[lists.{_key(one.name)}.columns]"
    yield from _column_lines(found, columns)


def _column_lines(found: Recognised, columns: dict[str, tuple[str, ...]]) -> Iterator[str]:
    for name, headers in columns.items():
        reason = found.reasons.get(name) or ("" if name in FIELDS else "your own field")
        yield f"{name} = {_value(headers)}" + (f"  # {reason}" if reason else "")
    for name in FIELDS:
        if name not in columns and found.sheet.find(name) and _is_read_anyway(found, name, columns):
            yield f'{name} = ""  # the column of this name is not read'
    offered = [(name, place, "may be it") for name, ps in found.doubts.items() for place in ps]
    offered += [(n, p, "for strata or cases") for n, p in found.own.items() if n not in columns]
    for name, place, why in offered:
        yield f"# {name} = {_value(_headers(found, [place]))}  # {why}"
    if not columns.keys() & IDENTITIES:
        yield '# forename = "B"  # a header or a letter. Also surname, full_name, national_id, code'
    if unread := [found.sheet.label(place) for place in found.free()]:
        yield from _comment(f"Not read: {some(unread, 40)}")


def _is_read_anyway(found: Recognised, name: str, columns: dict[str, tuple[str, ...]]) -> bool:
    others = dict.fromkeys((field for field in FIELDS if field != name), "")
    return len(found.sheet.find(name)) > 1 or name in map_columns(found.sheet, others | columns, ())


def _match_lines(lists: Sequence[DraftList]) -> Iterator[str]:
    codes = [o.found.samples[o.found.fields["code"][0]] for o in lists if "code" in o.found.fields]
    if codes and all(sample.mostly(SLK_CODE) for sample in codes):
        yield '\n[code]\nscheme = "slk-581"'
    yield ""
    if keywords := shared_keywords([one.columns(lists) for one in lists]):
        yield "[match]"
        yield f"keywords = {_array(keywords)}  # rows that agree in all of them are one person"
    else:
        yield "# [match]                       # by default, the ladders that suit the fields"
        yield '# rules = ["probabilistic"]     # or mastro, id-first, code, keywords'
        yield '# accept = "p50"                # the tier behind the headline'


def _sure_split(one: DraftList) -> int | None:
    return next((place for place, is_sure in one.found.splits.items() if is_sure), None)


def _headers(found: Recognised, places: Sequence[int]) -> tuple[str, ...]:
    """By header where that is safe to print and names one column, and otherwise by letter."""
    sheet = found.sheet
    return tuple(
        found.header(place)
        if sheet.quotable and found.header(place) and sheet.find(found.header(place)) == [place]
        else column_letter(place)
        for place in places
    )


def _quoted(text: str) -> str:
    # JSON's escapes are TOML's too, but for DEL.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def _array(texts: Sequence[str]) -> str:
    return f"[{', '.join(map(_quoted, texts))}]"


def _value(texts: Sequence[str]) -> str:
    return _quoted(texts[0]) if len(texts) == 1 else _array(texts)


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(re.sub(r"[\x00-\x1f\x7f]", " ", text), 96)]
