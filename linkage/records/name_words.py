"""Names as the model reads them: a given name, a family name and other words.

Which column a word stood in is only a first guess at its role. The rules read the columns.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage import model_constants as constants
from linkage.arrays import MISSING, Ints, distinct, is_first, looked_up, scramble, spread
from linkage.locales import latin, scripts
from linkage.records.encoding import FURTHER_NAMES, NAMES, Records
from linkage.records.name_layouts import find_layouts
from linkage.records.sampling import thinned
from linkage.records.vocabulary import Vocabulary, encode_array


@dataclass(frozen=True)
class NameColumns:
    """The derived columns for one role in a name.

    Attributes:
        field: The field that usually holds it.
        word: One word, without Latin diacritics; missing where there is only an initial.
        whole: All that the field holds, where that is several words.
        initial: The first letter. Only where some record has nothing more.
        sound: A key that is alike in every script. Only where the lists mix scripts.
    """

    field: str
    word: str
    whole: str
    initial: str
    sound: str


GIVEN, FAMILY, OTHER = ROLES = tuple(
    NameColumns(field, *(f"\n{field} {form}" for form in ("word", "whole", "initial", "sound")))
    for field in (*NAMES, "middle_name")
)
FOURTH_WORD = "\nfourth word"

_WRITTEN = ("forename", "middle_name", "surname", "second_surname")
_MOST_WORDS = 5
_SHORT = 2  # letters; "Al", "Li" or "J" gives way to a longer word in the same field
_RECORDS_FOR_LAYOUTS = 60_000


def with_name_words(records: Records) -> Records:
    """The records with the columns of `ROLES`, and the `FOURTH_WORD` of long names."""
    present = [name for name in _WRITTEN if name in records.columns]
    if not present:
        return records
    vocabulary, words_of, counts = _split_values(records, records.vocabularies[present[0]])
    words, before_surname = _words_in_order(records, present, words_of, counts)
    sounds, sound_of = _sound_keys(vocabulary, words)

    places = _usual_places(vocabulary, words, before_surname)
    as_usual = np.ones(len(records), dtype=bool)
    groups = (records.source * np.int32(_MOST_WORDS + 1) + before_surname) * (_MOST_WORDS + 1)
    groups += (words != MISSING).sum(axis=0, dtype=np.int32)
    rows = thinned(records, np.flatnonzero((places != MISSING).all(axis=0)), _RECORDS_FOR_LAYOUTS)
    # Each list keeps the names that another has too: they are what speaks for the usual way.
    rows = rows[is_first(scramble(groups[rows], *words[:, rows]))]
    spoken = np.where(looked_up(vocabulary.lengths, words[:, rows]) > 1, words[:, rows], MISSING)
    spoken = looked_up(sound_of, spoken) if sounds else spoken
    layouts = find_layouts(spoken, places[:, rows], groups[rows], records["sex"][rows])
    for group, layout in layouts.items():
        own = groups == group
        places[:, own], as_usual[own] = np.array(layout)[:, None], False

    *of_roles, fourth = _by_role(words, places)
    columns, vocabularies = {FOURTH_WORD: fourth}, {}
    for role, word in zip(ROLES, of_roles, strict=True):
        only_initial = looked_up(vocabulary.lengths, word) == 1
        columns[role.word] = np.where(only_initial, np.int32(MISSING), word)
        vocabularies[role.word] = vocabulary
        if role is not OTHER:
            several = as_usual & (looked_up(counts, records[role.field]) > 1)
            columns[role.whole] = np.where(several, records[role.field], np.int32(MISSING))
        if only_initial.any():
            vocabularies[role.initial], initial_of = _initials(vocabulary, sounds, sound_of)
            columns[role.initial] = looked_up(initial_of, word)
        if sounds:
            columns[role.sound] = looked_up(sound_of, columns[role.word])
            vocabularies[role.sound] = sounds
    vocabularies |= dict.fromkeys((*NAMES, *FURTHER_NAMES, "alias"), vocabulary)
    return records.with_columns(columns, vocabularies)


def script_numbers(vocabulary: Vocabulary) -> tuple[list[str], Ints]:
    """The scripts that values begin in, and the position of each value's among them."""
    letters, initials = vocabulary.initials
    names, numbers = np.unique([scripts.script_of(one) for one in letters], return_inverse=True)
    return names.tolist(), numbers.astype(np.uint8)[initials]


def _split_values(records: Records, vocabulary: Vocabulary) -> tuple[Vocabulary, Ints, Ints]:
    """The vocabulary with all words; each value's words, a row a place; and how many it has."""
    words_of = np.arange(len(vocabulary), dtype=np.int32)[None]
    counts = np.ones(len(vocabulary), dtype=np.int32)
    odd = pc.match_substring_regex(vocabulary.values, r"[ \-.'’À-ɏḀ-ỿ]")
    at = np.flatnonzero(odd.to_numpy(zero_copy_only=False))
    if not len(at):
        return vocabulary, words_of, counts
    particles = {*latin.PARTICLES.split(", "), *records.locale.names.particles}
    split = [_words(name, particles) for name in vocabulary.values.take(at).to_pylist()]
    counts[at] = [len(words) for words in split]
    texts = pa.array([word for words in split for word in words], pa.large_string())
    vocabulary, codes = vocabulary.including(texts, records.locale.sound_keys)
    words_of = np.pad(words_of, ((0, counts.max() - 1), (0, 0)), constant_values=MISSING)
    owner, place = spread(counts[at])
    words_of[place, at[owner]] = codes
    return vocabulary, words_of, counts


def _words(name: str, particles: set[str]) -> list[str]:
    plain = name.translate(scripts.plain_words()).split() or [name]
    return ([word for word in plain if word not in particles] or plain)[:_MOST_WORDS]


def _words_in_order(
    records: Records, fields: list[str], words_of: Ints, counts: Ints
) -> tuple[Ints, Ints]:
    """Each record's words, a row a place, and how many of them come before its surname."""
    sizes = {name: np.maximum(looked_up(counts, records[name]), 0) for name in fields}
    # The forename and the middle name leave room for the surname.
    room = {name: _MOST_WORDS - 2 * (name in _WRITTEN[:2]) for name in fields}
    height = int(np.clip(np.sum(list(sizes.values()), axis=0).max(), 2, _MOST_WORDS))
    words = np.full((height, len(records)), MISSING, dtype=np.int32)
    filled = before_surname = np.zeros(len(records), dtype=np.int32)
    for name in fields:
        for place, of_value in enumerate(words_of):
            rows = np.flatnonzero((sizes[name] > place) & (filled + place < room[name]))
            words[filled[rows] + place, rows] = of_value[records[name][rows]]
        filled = np.minimum(filled + sizes[name], room[name])
        if name in _WRITTEN[:2]:
            before_surname = filled
    return words, before_surname


def _usual_places(vocabulary: Vocabulary, words: Ints, before_surname: Ints) -> Ints:
    """Of the first word of the forename and of the surname, as two rows; missing without one."""
    lengths = looked_up(vocabulary.lengths, words)
    places = np.full((2, words.shape[1]), MISSING, dtype=np.int8)
    for shortest in (1, _SHORT + 1):
        for place in reversed(range(len(words))):
            fits, in_surname = lengths[place] >= shortest, place >= before_surname
            places[0, fits & ~in_surname] = places[1, fits & in_surname] = place
    return places


def _by_role(words: Ints, places: Ints) -> list[Ints]:
    """The given name, the family name, and the first two other words."""
    found = np.full((4, words.shape[1]), MISSING, dtype=np.int32)
    for place, word in enumerate(words):
        for role in (0, 1):
            np.copyto(found[role], word, where=places[role] == place)
        rows = np.flatnonzero((places != place).all(axis=0) & (word != MISSING))
        rows = rows[found[3, rows] == MISSING]
        found[2 + (found[2, rows] != MISSING), rows] = word[rows]
    return list(found)


def _sound_keys(vocabulary: Vocabulary, words: Ints) -> tuple[Vocabulary | None, Ints]:
    """Where scripts mix: the vocabulary of the keys, and each word's key."""
    names, script = script_numbers(vocabulary)
    used = words[words != MISSING]
    spelt_out = np.isin(names, list(scripts.WITH_SOUND_KEY))
    counts = np.bincount(script[used], minlength=len(names)) * spelt_out
    sound_of = np.full(len(vocabulary), MISSING, dtype=np.int32)
    if counts.sum() - counts.max() <= constants.TOO_RARE_TO_MATTER * len(used):
        return None, sound_of
    used = distinct(used[spelt_out[script[used]]])
    beside_thai = scripts.THAI in np.array(names)[counts >= np.sort(counts)[-2]]
    keys = scripts.shared_sound_keys(vocabulary.values.take(used), beside_thai=beside_thai)
    sounds, sound_of[used] = encode_array(keys)
    return sounds, sound_of


def _initials(
    vocabulary: Vocabulary, sounds: Vocabulary | None, sound_of: Ints
) -> tuple[Vocabulary, Ints]:
    """The vocabulary of first letters, and each word's. Where scripts mix it is that of its key."""
    letters, numbers = (sounds or vocabulary).initials
    initials, codes = encode_array(pa.array(letters))
    return initials, looked_up(codes[numbers], sound_of) if sounds else codes[numbers]
