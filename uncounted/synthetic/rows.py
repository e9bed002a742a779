"""The rows of one simulated list while they are being made."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from uncounted.synthetic.names import Integers
from uncounted.synthetic.people import People, age_on, spell_names

NO_AGE = -1


@dataclass
class Rows:
    """Columns by field: names as text, the rest as numbers (`sex` is 1 for a woman)."""

    entity: Integers
    names: dict[str, pa.Array]
    numbers: dict[str, Integers]

    def __len__(self) -> int:
        return len(self.entity)

    def rename(self, field: str, rows: Integers, names: pa.Array | list[str | None]) -> None:
        """Replace the names of some rows, which must be in rising order."""
        chosen: NDArray[np.bool_] = np.zeros(len(self), dtype=bool)
        chosen[rows] = True
        self.names[field] = pc.replace_with_mask(
            self.names[field], pa.array(chosen), pa.array(names, pa.string())
        )

    def take(self, rows: Integers) -> Rows:
        """A copy of some rows."""
        return Rows(
            self.entity[rows],
            {field: names.take(rows) for field, names in self.names.items()},
            {field: numbers[rows] for field, numbers in self.numbers.items()},
        )


def true_rows(people: People, entity: Integers, date: Integers, *, mothers: bool = False) -> Rows:
    """Faultless rows for these people's episodes."""
    female = people.female[entity]
    names = spell_names(people, entity, female)
    if mothers:
        names["mother_forename"] = people.language.forenames[1].spell(people.mother[entity])
    numbers = {
        "sex": female.astype(np.int64),
        "birth_date": people.born[entity],
        "age": age_on(date, people.born[entity]),
        "national_id": people.national_id[entity],
        "date": date,
        "district": people.district[entity],
    }
    return Rows(entity, names, numbers)
