"""Formulas such as `a*b + c`, read into models and written back."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Sequence
from typing import NoReturn

from estimation.errors import EstimationError
from estimation.loglinear.design import (
    EQUAL,
    Curve,
    Model,
    in_order,
    independence,
    members,
    parents,
    with_margins,
)

Terms = frozenset[int]

_OPERATORS = "+-*:^()~"
_WORD = re.compile(r"[^+\-*:^()~`]+")
_QUOTED = re.compile(r"`((?:[^`]|``)*)`")
_CURVE = re.compile(r"(chao|lb|darroch)|(poisson|gamma)(?:theta)?(\d+\.?\d*|\.\d+)?")
_USUAL_THETA = {"poisson": 2.0, "gamma": 3.5}
_POSITIONS = re.compile(r"\[\s*[1-9]+(\s*,\s*[1-9]+)*\s*\]")
_DEEPEST = 50


def squeezed(name: str) -> str:
    """A name without the case, spaces and punctuation in which spellings differ."""
    return re.sub(r"[\s_\-,=()\[\]]+|(?<!\d)\.(?!\d)", "", name.lower())


def read_curve(name: str) -> Curve | None:
    """The heterogeneity family that a squeezed name such as `gamma3.5` stands for."""
    found = _CURVE.fullmatch(name)
    if not found:
        return None
    if found[1]:
        return Curve("Darroch" if found[1] == "darroch" else "Chao")
    theta = float(found[3] or _USUAL_THETA[found[2]])
    if not 0.01 <= theta <= 100 or (found[2], theta) == ("poisson", 1):
        raise EstimationError(
            f"the {found[2]} model's parameter is {theta:g}; give one from 0.01 to 100 "
            "(not 1 for Poisson), as in 'Mth Poisson2' or 'Mth Gamma3.5'"
        )
    return Curve("Poisson" if found[2] == "poisson" else "Gamma", theta)


def read_formula(formula: str, lists: Sequence[str]) -> Model:
    """The model of a formula, by R's rules.

    >>> sorted(read_formula("(a + b + c)^2 - a:b", ["a", "b", "c"]).terms)
    [1, 2, 4, 5, 6]
    """
    if _POSITIONS.fullmatch(formula.strip()):
        groups = re.findall(r"\d+", formula)
        if max(map(int, "".join(groups))) > len(lists):
            raise EstimationError(f"the model {formula!r} counts past the {len(lists)} lists")
        return Model(with_margins(sum({1 << int(d) - 1 for d in group}) for group in groups))
    return _Parser(formula, lists).model()


def named_in(formula: str | None, names: Sequence[str]) -> list[str]:
    """Those of the names that the formula has as a term.

    >>> named_in("a*Sex + `age group`", ["sex", "age", "age group"])
    ['sex', 'age group']
    """
    before, after = r"(?:^|[+\-*:(~`])\s*", r"\s*(?:$|[+\-*:)^`])"
    text = _folded(re.sub(r"^[^~`]*~", "", formula or ""))
    return [name for name in names if re.search(before + re.escape(_folded(name)) + after, text)]


def write_formula(model: Model, lists: Sequence[str]) -> str:
    """A model as text that `model=` reads back.

    >>> write_formula(read_formula("a + b + c + a:b", "abc"), "abc")
    'a*b + c'
    """
    bends = [f"Mh {curve}" for curve in model.curves if curve != EQUAL]
    if EQUAL in model.curves:
        return bends[0] if bends else "M0"
    if len(bends) == 1 and model.terms == independence(len(lists)).terms:
        return bends[0].replace("Mh", "Mth")
    whole = {0}
    for term in sorted(model.terms):
        if parents(term) <= whole:
            whole.add(term)
    generators = whole.difference({0}, *map(parents, whole))
    largest_first = sorted(in_order(generators), key=lambda term: -term.bit_count())
    parts = [write_term(term, lists, "*") for term in largest_first]
    parts += [write_term(term, lists) for term in in_order(model.terms - whole)]
    return " + ".join(parts + bends) or "1"


def write_term(term: int, lists: Sequence[str], joint: str = ":") -> str:
    """A term's lists, joined."""
    return joint.join(_quoted(lists[position]) for position in members(term))


def _quoted(name: str) -> str:
    return name if name.isidentifier() else "`" + name.replace("`", "``") + "`"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip()


def _crossed(left: Terms, right: Terms) -> Terms:
    return frozenset(one | other for one in left for other in right)


class _Parser:
    """Recursive descent. From loosest to tightest the operators are `+ -`, `*`, `:` and `^`."""

    def __init__(self, formula: str, lists: Sequence[str]) -> None:
        self.formula, self.lists = formula, list(lists)
        self.rest = re.sub(r"^\s*(?:count|freq|n|y)?\s*~", "", formula, flags=re.I).strip()
        self.curves: list[Curve] = []

    def model(self) -> Model:
        terms = self._sum(depth=0)
        if self.rest:
            self._fail(f"{self.rest!r} is not expected there; join lists with +, -, * or :")
        return Model(terms - {0}, tuple(self.curves))

    def _fail(self, fault: str) -> NoReturn:
        raise EstimationError(f"cannot read the model {self.formula!r}: {fault}")

    def _advance(self, length: int) -> None:
        self.rest = self.rest[length:].lstrip()

    def _take(self, *symbols: str) -> bool:
        for symbol in symbols:
            if self.rest.startswith(symbol):
                self._advance(len(symbol))
                return True
        return False

    def _sum(self, depth: int) -> Terms:
        if depth > _DEEPEST:
            self._fail("it has too many parentheses")
        terms: Terms = frozenset()
        adding = not self._take("-")
        while True:
            if not adding:
                removed = self._product(depth)
                if 0 in removed:
                    self._fail("the intercept is the hidden cell and cannot be removed")
                terms -= removed
            elif depth or not self._take_curve():
                terms |= self._product(depth)
            adding = self._take("+")
            if not adding and not self._take("-"):
                return terms

    def _take_curve(self) -> bool:
        word = _WORD.match(self.rest)
        if self.curves or not word or self._list_at_start() or self._position(word[0]) is not None:
            return False
        curve = read_curve(re.sub(r"^mt?h", "", squeezed(word[0])))
        if curve:
            self.curves.append(curve)
            self._advance(word.end())
        return curve is not None

    def _product(self, depth: int) -> Terms:
        terms = self._interaction(depth)
        while self._take("*"):
            other = self._interaction(depth)
            terms |= other | _crossed(terms, other)
        return terms

    def _interaction(self, depth: int) -> Terms:
        terms = self._power(depth)
        while self._take(":"):
            terms = _crossed(terms, self._power(depth))
        return terms

    def _power(self, depth: int) -> Terms:
        terms = base = self._atom(depth)
        if self._take("^", "**"):
            order = re.match(r"[1-9][0-9]?", self.rest)
            if not order:
                self._fail("^ needs a whole number after it, as in (a + b + c)^2")
            self._advance(order.end())
            for _ in range(min(int(order[0]), len(self.lists)) - 1):
                terms = _crossed(terms, base)
        return terms

    def _atom(self, depth: int) -> Terms:
        if name := self._list_at_start():
            self._advance(len(name))
            return frozenset({1 << self.lists.index(name)})
        if self._take("("):
            terms = self._sum(depth + 1)
            if not self._take(")"):
                self._fail("a parenthesis is not closed")
            return terms
        if quoted := _QUOTED.match(self.rest):
            self._advance(quoted.end())
            return self._list(quoted[1].replace("``", "`"))
        word = _WORD.match(self.rest)
        if not word:
            self._fail("a backtick is not closed" if self._take("`") else "a list is missing")
        self._advance(word.end())
        match word[0].strip():
            case ".":
                return independence(len(self.lists)).terms
            case "1":
                return frozenset({0})
            case "0":
                self._fail("the intercept is the hidden cell and cannot be removed")
        return self._list(word[0].strip())

    def _list_at_start(self) -> str:
        """The longest list name that comes next, so that `drop-in` needs no backticks."""
        names = [
            name
            for name in self.lists
            if self.rest.startswith(name)
            and not name.startswith("`")
            and self.rest[len(name) :].lstrip()[:1] in _OPERATORS
        ]
        return max(names, key=len, default="")

    def _position(self, name: str) -> int | None:
        if name in self.lists:
            return self.lists.index(name)
        alike = [i for i, known in enumerate(self.lists) if _folded(known) == _folded(name)]
        return alike[0] if len(alike) == 1 else None

    def _list(self, name: str) -> Terms:
        position = self._position(name)
        if position is None:
            nearest = difflib.get_close_matches(name, self.lists, n=1)
            hint = f"did you mean {nearest[0]!r}? " if nearest else ""
            self._fail(
                f"there is no list {name!r}; {hint}the lists are {', '.join(self.lists)}; "
                "named models are M0, Mt, Mh or Mth with Chao, Poisson, Darroch or Gamma, "
                "and searches are aic, bic, average and stepwise; a study file names any "
                "covariate in `covariates`"
            )
        return frozenset({1 << position})
