"""A population with families, and what its members would write if they made no mistake."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from linkage.dates import from_days
from uncounted.synthetic.identifiers import issue_ids
from uncounted.synthetic.languages import Language
from uncounted.synthetic.names import Integers

DISTRICTS = 50
_YOUNGEST, _OLDEST = 15, 69
_CZECH_FEMININE = (
    ("ý$", "á"),
    ("ek$", "ková"),
    ("ec$", "cová"),
    ("a$", "ová"),
    ("([^á])$", r"\1ová"),
)


@dataclass(frozen=True)
class People:
    """One entry a person. Names are ranks in the language's stocks."""

    language: Language
    female: NDArray[np.bool_]
    forename: Integers
    surname: Integers
    mother: Integers
    born: Integers
    national_id: Integers
    district: Integers

    def __len__(self) -> int:
        return len(self.born)


def draw_people(
    rng: np.random.Generator,
    count: int,
    language: Language,
    *,
    year: int,
    women: float,
    siblings: float,
    twins: float,
    name_skew: float = 1.0,
) -> People:
    """`count` people of working age in `year`, brothers and sisters next to each other."""
    # Joining the family of the person before with this chance leaves 1 - siblings of all alone.
    joins = rng.random(count) < 1 - np.sqrt(1 - siblings)
    joins[0] = False
    family = np.cumsum(~joins) - 1
    families = int(family[-1]) + 1
    is_twin = joins & (rng.random(count) < twins)
    is_twin[1:] &= ~is_twin[:-1].copy()
    twin = np.flatnonzero(is_twin)

    age = _YOUNGEST + rng.gamma(4, 4.5, families)[family] + rng.uniform(-4, 4, count)
    # Reflecting at the limits, unlike clipping, makes no heap of birth dates.
    span = _OLDEST - _YOUNGEST
    age = _OLDEST - np.abs((age - _YOUNGEST) % (2 * span) - span)
    born = from_days(day_number(f"{year}-01-01") - (age * 365.25).astype(np.int64) - 2)
    born[twin] = born[twin - 1]

    female = rng.random(count) < women
    identical = twin[rng.random(len(twin)) < 0.4]
    female[identical] = female[identical - 1]
    forename = language.forenames[0].draw(rng, count, name_skew)
    forename[female] = language.forenames[1].draw(rng, int(female.sum()), name_skew)
    _rename_namesakes(forename, family)
    return People(
        language=language,
        female=female,
        forename=forename,
        surname=language.surnames.draw(rng, families, name_skew)[family],
        mother=language.forenames[1].draw(rng, families, name_skew)[family],
        born=born,
        national_id=issue_ids(rng, language.code, born, female, twin),
        district=draw_districts(rng, families)[family],
    )


def _rename_namesakes(forename: Integers, family: Integers) -> None:
    """Give no child the forename of the one before."""
    while (same := (forename[1:] == forename[:-1]) & (family[1:] == family[:-1])).any():
        forename[np.flatnonzero(same) + 1] += 1


def draw_districts(rng: np.random.Generator, count: int) -> Integers:
    """Districts of unequal size, numbered from 1."""
    return (DISTRICTS * rng.random(count) ** 1.5).astype(np.int64) + 1


def spell_names(people: People, whose: Integers, female: NDArray[np.bool_]) -> dict[str, pa.Array]:
    """These people's names, as for each given sex. Czech women's surnames are feminine."""
    language, ranks = people.language, people.forename[whose]
    men, women = language.forenames
    forenames = pc.if_else(female, women.spell(ranks * female), men.spell(ranks * ~female))
    surnames = language.surnames.spell(people.surname[whose])
    if language.code == "cs":
        feminine = surnames.filter(female)
        for ending, replacement in _CZECH_FEMININE:
            feminine = pc.replace_substring_regex(feminine, ending, replacement)
        surnames = pc.replace_with_mask(surnames, pa.array(female), feminine)
    return {"forename": forenames, "surname": surnames}


def day_number(date: str) -> int:
    """Days from 1970 to an ISO date."""
    return int(np.datetime64(date, "D").astype(np.int64))


def age_on(date: Integers, born: Integers) -> Integers:
    """Completed years, as a clerk would work them out from any digits."""
    return (date - born) // 10_000
