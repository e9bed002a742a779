"""Compare pairs of records field by field. Every ladder reads the same comparisons."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from linkage.arrays import Ints
from linkage.comparison.base import Comparison
from linkage.comparison.dates import Age, BirthDate, RoughBirthDate, WholeBirthDate
from linkage.comparison.name_words import Initial, NameWord, OtherWord, Sound
from linkage.comparison.texts import CodePart, Name, NameOrder, NationalId, Text
from linkage.records.code_parts import is_code_part
from linkage.records.encoding import BORN, BORN_SPAN, NAMES, Records
from linkage.records.name_words import FAMILY, GIVEN, OTHER, ROLES

ROUGHLY_BORN = BORN_SPAN[0]
NAME_ORDER = "\nname order"

Levels = Mapping[str, Ints]
"""Each comparison's level for each pair."""

_KINDS: Mapping[str, type[Comparison]] = {
    "forename": Name,
    "surname": Name,
    "middle_name": Name,
    "second_surname": Name,
    "mother_forename": Name,
    NAME_ORDER: NameOrder,
    "sex": Comparison,
    "age": Age,
    "birth_date": BirthDate,
    BORN: WholeBirthDate,
    ROUGHLY_BORN: RoughBirthDate,
    "national_id": NationalId,
}
_LABELS = {NAME_ORDER: "name order", BORN: "birth_date", ROUGHLY_BORN: "age"}


def comparisons_for(names: Iterable[str]) -> dict[str, Comparison]:
    """The comparison of each of these columns."""
    return {name: _KINDS.get(name, Text)(name, _LABELS.get(name)) for name in names}


def model_comparisons(records: Records, names: Iterable[str]) -> dict[str, Comparison]:
    """The same for the model, which also reads the words of names and the parts of codes."""

    def comparison(name: str) -> Comparison:
        if is_code_part(name):
            return CodePart(name, "code", name.removeprefix("\ncode "))
        for role in ROLES:
            if name == role.word:
                return (OtherWord if role is OTHER else NameWord)(role, records)
            if name in (role.initial, role.sound):
                return Initial(role) if name == role.initial else Sound(role, records)
        return comparisons_for([name])[name]

    return {name: comparison(name) for name in names}


def compare(
    records: Records, comparisons: Mapping[str, Comparison], left: Ints, right: Ints
) -> dict[str, Ints]:
    """The levels of a batch of pairs. It changes nothing, so batches can run anywhere."""
    levels = {
        name: comparison.compare(records, left, right)
        for name, comparison in comparisons.items()
        if name != NAME_ORDER
    }
    if isinstance(order := comparisons.get(NAME_ORDER), NameOrder):
        names = (GIVEN.word, FAMILY.word) if GIVEN.word in comparisons else NAMES
        levels[NAME_ORDER] = order.regrade(
            records, left, right, [comparisons[name] for name in names], levels
        )
    return levels
