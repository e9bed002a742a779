"""A notice: a code and values, from which its words are made."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from gettext import NullTranslations
from typing import Any, Self

from notices.catalogue import Severity, catalogue

HIDDEN = "*"


class Notice(str):
    """Something that the user must be told. As text, it is its English words.

    A value is a number, a label, another notice or a sequence of those. Numbers are never given
    as text, so that they can be masked. The value `notice` is special: the entry then only sets
    that notice in context, and `code`, `severity` and `values` are still that one's.

    >>> some = Notice("and-more", shown=["a", "b"], more=1200)
    >>> some, some.code, some.masked()
    ('a, b and 1,200 more', 'and-more', 'a, b and * more')
    """

    _code: str
    _values: Mapping[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> Self:
        notice = super().__new__(cls, _worded(code, values, NullTranslations()))
        notice._code, notice._values = code, values
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Notice, self._code, **self._values), ()

    @staticmethod
    def of(text: str) -> Notice:
        """The notice itself, or one that quotes a caller's or a stored file's own words."""
        return text if isinstance(text, Notice) else Notice("quoted", words=text)

    @property
    def bare(self) -> Notice:
        """Without its context."""
        return Notice.of(self._values["notice"]).bare if "notice" in self._values else self

    def without(self, context: str) -> Notice:
        """Without its outermost context, if that has this code."""
        return Notice.of(self._values["notice"]) if self._code == context else self

    @property
    def code(self) -> str:
        """What kind of notice it is. A code stays the same in later releases."""
        return self.bare._code

    @property
    def values(self) -> Mapping[str, Any]:
        """The figures and labels that it gives."""
        return dict(self.bare._values)

    @property
    def severity(self) -> Severity:
        """How far it should shake trust in a figure."""
        return catalogue()[self.code].severity

    @property
    def rank(self) -> tuple[int, int]:
        """Sorts the gravest first: by severity, and then by place in the catalogue."""
        return -self.severity, catalogue()[self.code].place

    def summary(self) -> dict[str, str]:
        """Its code and severity, for JSON."""
        return {"code": self.code, "severity": self.severity.name.lower()}

    def worded(self, translations: NullTranslations) -> str:
        """In another language. A message's context in the gettext catalogue is its code."""
        return _worded(self._code, self._values, translations)

    def masked(self) -> Notice:
        """Without its numbers, any of which could be a small count."""
        if self._code == "quoted":
            return Notice("quoted", words=Notice("words-withheld"))
        return Notice(self._code, **{name: _masked(each) for name, each in self._values.items()})

    def labels(self) -> Iterator[str]:
        """All in it that is text from outside the catalogue."""
        waiting = list(self._values.values())
        for value in waiting:
            if isinstance(value, list | tuple):
                waiting += value
            elif isinstance(value, str):
                yield from value.labels() if isinstance(value, Notice) else [value]


class _Hidden:
    def __format__(self, spec: str) -> str:
        return HIDDEN + "%" * spec.endswith("%")


class _Text(str):
    """Text that knows the formats `sentence` (a capital and a stop) and `clause` (no stop)."""

    def __format__(self, spec: str) -> str:
        clause = self.rstrip(".")
        return {"": str(self), "clause": clause, "sentence": f"{self[:1].upper()}{clause[1:]}."}[
            spec
        ]


class _Joined(list[Any]):
    """A sequence, whose format is its separator."""

    def __format__(self, spec: str) -> str:
        return (spec or ", ").join(map(format, self))


def _worded(code: str, values: Mapping[str, Any], translations: NullTranslations) -> str:
    def ready(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return _Joined(map(ready, value))
        if isinstance(value, Notice):
            return _Text(value.worded(translations))
        return _Text(value) if isinstance(value, str) else value

    entry, count = catalogue()[code], values.get("count")
    if entry.one is None:
        template = translations.pgettext(code, entry.text)
    else:
        # A masked count takes the plural, or the words would tell that it is 1.
        number = 0 if isinstance(count, _Hidden) else round(values["count"])
        template = translations.npgettext(code, entry.one, entry.text, number)
    return template.format_map({name: ready(value) for name, value in values.items()})


def _masked(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_masked(each) for each in value]
    if isinstance(value, str):
        return value.masked() if isinstance(value, Notice) else value
    return _Hidden()
