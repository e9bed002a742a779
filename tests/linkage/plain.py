"""The rules read word for word, on all pairs. Slow, and shares no matching code with `linkage`."""

from itertools import combinations

import pandas as pd
import pyarrow as pa

from linkage.locales import get_locale

SAME, LIKE = {"same"}, {"same", "similar"}
MASTRO = {
    "A": {"forename": SAME, "surname": SAME, "age": SAME, "birth_date": SAME, "national_id": SAME},
    "B": {"forename": SAME, "surname": SAME, "age": SAME, "birth_date": SAME},
    "C": {"forename": SAME, "surname": SAME, "age": SAME, "birth_date": {"similar"}},
    "D": {"forename": LIKE, "surname": LIKE, "age": SAME, "birth_date": LIKE},
    "E": {"forename": {"different"}, "surname": LIKE, "age": SAME, "birth_date": {"similar"}},
    "F": {"forename": LIKE, "surname": LIKE, "age": {"different"}, "birth_date": {"different"}},
}


def one_slip(a, b):
    shorter = {word: {word[:i] + word[i + 1 :] for i in range(len(word))} for word in (a, b)}
    exchanged = {a[:i] + a[i + 1] + a[i] + a[i + 2 :] for i in range(len(a) - 1)}
    changed = len(a) == len(b) and sum(x != y for x, y in zip(a, b, strict=True)) == 1
    return a != b and (changed or b in shorter[a] or a in shorter[b] or b in exchanged)


def one_digit(a, b):
    def written(date, era):
        year, month, day = date.split("-")
        return f"{day}{month}{int(year) + era}"

    return any(sum(map(str.__ne__, written(a, era), written(b, era))) == 1 for era in (0, 543))


def outcome(field, a, b, sounds):
    if pd.isna(a) or pd.isna(b):
        return "missing"
    if a == b:
        return "same"
    if field in ("forename", "surname") and (one_slip(a, b) or sounds[a] == sounds[b]):
        return "similar"
    return "similar" if field == "birth_date" and one_digit(a, b) else "different"


def typed_pairs(rows):
    """Each pair of positions that has a type, with its strictest."""
    names = list({r[f] for r in rows for f in ("forename", "surname") if not pd.isna(r[f])})
    keys = get_locale("th").sound_keys(pa.array(names, pa.string())).to_pylist()
    sounds = dict(zip(names, keys, strict=True))
    found = {}
    for (i, a), (j, b) in combinations(enumerate(rows), 2):
        outcomes = {field: outcome(field, a[field], b[field], sounds) for field in a}
        for name, conditions in MASTRO.items():
            if outcomes["sex"] == "same" and all(outcomes[f] in ok for f, ok in conditions.items()):
                found[i, j] = name
                break
    return found


def joined(size, pairs):
    """The groups that these pairs connect."""
    group = [{i} for i in range(size)]
    for i, j in pairs:
        merged = group[i] | group[j]
        for member in merged:
            group[member] = merged
    return {frozenset(members) for members in group}
