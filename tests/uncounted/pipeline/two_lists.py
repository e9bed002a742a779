"""Two lists drawn from invented people, and the estimate that their true links give."""

import numpy as np
import pandas as pd

import uncounted
from uncounted.synthetic import Register, simulate

FIELDS = ["forename", "surname", "sex", "birth_date"]


def people(count=1_500, locale="en", seed=1):
    """One row each, without faults. The index is the person."""
    register = Register(capture=0.999, faulty=0, duplicates=0, birth_dates=1, fields=FIELDS)
    written = simulate(count, {"a": register}, locale=locale, twins=0, seed=seed).lists["a"]
    return written.drop_duplicates("entity").set_index("entity")[FIELDS].astype(object)


def caught(everyone, seed=1, chance=0.45, lists=2):
    rng = np.random.default_rng(seed)
    return [everyone[rng.random(len(everyone)) < chance].copy() for _ in range(lists)]


def some(frame, share, seed=0):
    return np.random.default_rng(seed).random(len(frame)) < share


def with_slips(frame, field, share, letters="aeioulnrst", seed=0):
    """One character is replaced in this share of the rows."""
    rng = np.random.default_rng(seed)

    def slip(text):
        at = rng.integers(len(text))
        return text[:at] + rng.choice(list(letters)) + text[at + 1 :]

    return frame.assign(
        **{field: frame[field].mask(some(frame, share, seed), frame[field].map(slip))}
    )


def run(*frames, locale="en", **sections):
    lists = {name: frame.reset_index(drop=True) for name, frame in zip("abc", frames, strict=False)}
    mapped = {name: {"columns": {field: field for field in own}} for name, own in lists.items()}
    study = {"locale": locale, "lists": mapped, "estimate": {"methods": ["chapman"]}, **sections}
    return uncounted.run(study, lists=lists, threads=1)


def chapman(a, b):
    return (len(a) + 1) * (len(b) + 1) / (len(a.index.intersection(b.index)) + 1) - 1


def failed(result):
    return {check.name for check in result.linkage.checks if not check.passed}


def with_row(frame, row):
    return pd.concat([frame, pd.DataFrame([row], index=[-1])])
