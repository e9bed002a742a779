"""Registers with known truth: draw a population, catch some of it, and write it down badly."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from linkage.dates import from_days
from uncounted.errors import InputError
from uncounted.synthetic.design import Register, require_shares
from uncounted.synthetic.faults import MISSING, spoil
from uncounted.synthetic.languages import get_language
from uncounted.synthetic.names import Integers
from uncounted.synthetic.people import People, age_on, day_number, draw_people
from uncounted.synthetic.rows import NO_AGE, Rows, true_rows
from uncounted.synthetic.writing import write_rows

_LARGEST_POPULATION = 60_000_000


@dataclass(frozen=True)
class Simulation:
    """Simulated registers.

    Attributes:
        lists: Each list's rows as text under the fields' names, and the true person in `entity`.
        population: The true N, those on no list included.
        locale: The locale that the rows are written in.
    """

    lists: Mapping[str, pd.DataFrame] = field(repr=False)
    population: int
    locale: str

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write a CSV file for each list and a study with default settings; return the study."""
        target = Path(folder)
        target.mkdir(parents=True, exist_ok=True)
        lines = [
            f'title = "Synthetic registers of a population of {self.population:,}"',
            f'locale = "{self.locale}"',
            "synthetic = true",
        ]
        for name, frame in self.lists.items():
            table = pa.Table.from_pandas(frame, preserve_index=False)
            with (target / f"{name}.csv").open("wb") as file:
                pyarrow.csv.write_csv(table, file)
            key, path = (json.dumps(text, ensure_ascii=False) for text in (name, f"{name}.csv"))
            lines += ["", f"[lists.{key}]", f"file = {path}"]
            if "district" in frame:
                lines.append('columns = { district = "district" }')
        study = target / "study.toml"
        study.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return study


def simulate(
    population: int = 10_000,
    lists: Mapping[str, Register] | None = None,
    *,
    locale: str = "th",
    seed: int = 1,
    siblings: float = 0.1,
    twins: float = 0.03,
    women: float = 0.3,
    name_skew: float = 1.0,
    heterogeneity: float = 0.0,
    years: tuple[int, int] = (2023, 2023),
    untidy: bool = False,
    borrowed_names: bool = True,
) -> Simulation:
    """Simulate registers of invented people.

    Args:
        population: The true N.
        lists: Each list's name and design; by default `a` and `b`, both `Register()`.
        locale: th, cs, nl or en: names, IDs and ways of writing.
        seed: The same seed and settings give the same rows.
        siblings: The share of people with a brother or sister in the population.
        twins: The chance that a sibling is the twin of the one before.
        women: The share of women.
        name_skew: Above 1, common names are commoner than is usual for the locale.
        heterogeneity: The coefficient of variation of people's catchability, which is the
            same for all lists. At 0 the lists are independent.
        years: The first and last year of the episodes.
        untidy: Write titles, mixed calendars and mixed formats, as real registers do.
        borrowed_names: Draw Thai names from PyThaiNLP's lists (CC BY-SA) too.
    """
    lists = {"a": Register(), "b": Register()} if lists is None else lists
    require_shares(siblings=siblings, twins=twins, women=women)
    _check(population, lists, seed, name_skew, heterogeneity, years)
    language = get_language(locale, borrowed_names=borrowed_names)
    rng = np.random.default_rng(seed)
    people = draw_people(
        rng,
        population,
        language,
        year=years[0],
        women=women,
        siblings=siblings,
        twins=twins,
        name_skew=name_skew,
    )
    catchability = np.ones(population)
    if heterogeneity:
        catchability = rng.gamma(heterogeneity**-2, heterogeneity**2, population)
    frames = {}
    # Each list has its own stream, so that changing one list leaves the others as they were.
    for (name, register), stream in zip(lists.items(), rng.spawn(len(lists)), strict=True):
        entity, date = _catch(stream, register, catchability, years)
        rows = record(stream, people, entity, date, register)
        frames[name] = write_rows(stream, rows, language, register.fields, untidy=untidy)
    return Simulation(frames, population, locale)


def _check(
    population: int,
    lists: Mapping[str, Register],
    seed: int,
    name_skew: float,
    heterogeneity: float,
    years: tuple[int, int],
) -> None:
    if not isinstance(population, int | np.integer) or not 1 <= population <= _LARGEST_POPULATION:
        raise InputError(f"population: give a whole number from 1 to {_LARGEST_POPULATION:,}.")
    designs = lists.values() if isinstance(lists, Mapping) else ()
    if not designs or not all(isinstance(design, Register) for design in designs):
        raise InputError('lists: give at least one by name, as {"clinic": Register()}.')
    for name in lists:
        if not isinstance(name, str) or not name or re.search(r'[<>:"/\\|?*\[\]\x00-\x1f]', name):
            raise InputError(f"The list name {name!r} cannot be a file's name: choose another.")
    if len({name.casefold() for name in lists}) < len(lists):
        raise InputError("lists: two names differ only in capitals, and so would their files.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError("seed: give a whole number from 0 up.")
    if not (name_skew > 0 and heterogeneity >= 0):
        raise InputError("name_skew must be above 0, and heterogeneity at least 0.")
    if not 1970 <= years[0] <= years[1] <= 2100:
        raise InputError("years: give the first and the last, in order, from 1970 to 2100.")


def _catch(
    rng: np.random.Generator,
    register: Register,
    catchability: NDArray[np.float64],
    years: tuple[int, int],
) -> tuple[Integers, Integers]:
    """The person and date of each row, in order of date."""
    episodes = rng.poisson(-np.log1p(-register.capture) * catchability)
    entity = np.repeat(np.arange(len(episodes)), episodes if register.repeats else episodes > 0)
    first, end = day_number(f"{years[0]}-01-01"), day_number(f"{years[1] + 1}-01-01")
    days = rng.integers(first, end, len(entity))
    entered = np.repeat(np.arange(len(entity)), 1 + (rng.random(len(entity)) < register.duplicates))
    entered = entered[np.argsort(days[entered] + rng.random(len(entered)))]
    return entity[entered], from_days(days[entered])


def record(
    rng: np.random.Generator, people: People, entity: Integers, date: Integers, register: Register
) -> Rows:
    """The rows that a register of this quality would hold for these episodes."""
    rows = true_rows(people, entity, date, mothers="mother_forename" in register.fields)
    for name, share in (("national_id", register.ids), ("birth_date", register.birth_dates)):
        rows.numbers[name][rng.random(len(rows)) >= share] = MISSING[name]
    spoil(rng, rows, people, register)
    if not register.copied:
        return rows
    _, first, person = np.unique(entity, return_index=True, return_inverse=True)
    source = np.where(rng.random(len(rows)) < register.copied, first[person], np.arange(len(rows)))
    copies = rows.take(source)
    born, age = people.born[entity], copies.numbers["age"]
    birthdays = age_on(date, born) - age_on(date[source], born)
    copies.numbers.update(date=date, age=np.where(age == NO_AGE, NO_AGE, age + birthdays))
    return copies
