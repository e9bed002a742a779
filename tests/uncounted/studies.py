"""Small linked studies with known persons, made without the linker."""

import numpy as np
import pandas as pd

from linkage.result import SET_ASIDE, Draws, Linkage, Tier
from uncounted.analysis import EstimateSettings, analyse
from uncounted.pipeline.counting import count
from uncounted.release import ReleaseSettings


def linkage_of(lists, persons, draws=None, checks=()):
    """`persons` by tier, the last being accepted; `draws` are whole linkages."""
    persons = {tier: np.asarray(numbers, np.int32) for tier, numbers in persons.items()}
    size = sum(map(len, lists.values()))
    if draws is not None:
        nobody = np.full(size, SET_ASIDE, np.int32)
        draws = Draws(nobody, np.arange(size, dtype=np.int32), np.array(draws, np.int32))
    nothing = pd.DataFrame()
    return Linkage(
        sizes={name: len(frame) for name, frame in lists.items()},
        persons=persons,
        tiers=tuple(
            Tier(tier, "own", "", len(set(numbers)), 0, 0, 10 * place, 1, 0)
            for place, (tier, numbers) in enumerate(persons.items(), start=1)
        ),
        accepted=list(persons)[-1],
        set_aside=nothing,
        refused=nothing,
        doubtful=nothing,
        holes={},
        chance_matches=None,
        weights=nothing,
        draws=draws,
        checks=tuple(checks),
        notes=(),
    )


def study(names=("clinics", "police"), *, size=900, draws=6, checks=(), seed=1):
    """People seen a Poisson number of times on each list. `strict` misses a tenth of the links."""
    random = np.random.default_rng(seed)
    people = pd.DataFrame(
        {
            "national_id": [f"9{number:012d}" for number in range(size)],
            "sex": random.choice(["F", "M"], size),
            "age": random.integers(15, 45, size),
            "district": random.choice(
                ["east", "west", "isle", "cape"], size, p=[0.5, 0.49, 0.005, 0.005]
            ),
        }
    )
    days = pd.date_range("2004-01-01", "2005-12-31").strftime("%Y-%m-%d")
    lists, truth = {}, []
    for name in names:
        seen = np.repeat(np.arange(size), random.poisson(0.8, size))
        frame = people.iloc[seen].assign(date=random.choice(days, len(seen)))
        lists[name] = frame.set_axis(range(2, len(seen) + 2))
        truth.append(seen + 1)
    truth = np.concatenate(truth)

    def missing(share):
        alone = size + 1 + np.arange(len(truth))
        return np.where(random.random(len(truth)) < share, alone, truth)

    plausible = [missing(0.02) for _ in range(draws)] or None
    return lists, linkage_of(lists, {"strict": missing(0.1), "loose": truth}, plausible, checks)


def analysed(lists, linkage, *, k=5, pinned=False, **settings):
    settings = EstimateSettings(**settings)
    tables = count(lists, linkage, settings, ReleaseSettings(k=k))
    return analyse(
        tables, settings, accepted=linkage.accepted, pinned=pinned, checks=linkage.checks
    )
