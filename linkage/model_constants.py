"""Every constant of the probability model and of its checks.

The comment above each says where it comes from:

- Published: from the source that it names.
- Derived: it follows from a convention or from arithmetic, which it gives.
- Tuned: a judgement. `benchmarks/leave_one_out.py` tries other values for those that matter.

A prior is only where the fit starts, and what it falls back on where the data say little.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

# Derived: a share is known to about a fifth of itself from 30 cases.
FEWEST_TO_LEARN_FROM = 30
# Derived: chance goes this far about once in 700 tests, and a study makes a few dozen.
STANDARD_ERRORS = 3.0
# Derived: links that are lost among so few records move the estimate by about 1%.
TOO_RARE_TO_MATTER = 0.005
# Derived: two holders of a spelling may be the two records of the pair at hand.
HOLDERS_OF_A_NAME_IN_USE = 3
# Derived: of a thousand pairs of names that meet by chance, one is taken for a substitute.
CHANCE_OF_A_SUBSTITUTE = 0.001


class Role(Enum):
    """What a field tells of a person."""

    FORENAME = auto()
    SURNAME = auto()
    FURTHER_NAME = auto()
    ORDER = auto()
    BIRTH = auto()
    SEX = auto()
    NUMBER = auto()
    OWN = auto()


@dataclass(frozen=True)
class Prior:
    """For one kind of comparison. Levels are in the order of its scale.

    Attributes:
        fault_rate: How often two records of one person disagree.
        faults: The levels of such disagreements, from the one after `same`.
        u: The levels of a non-match, from `same`.
        values: The effective number of values, in a list too small to show it.
        alike: The levels of relatives whose names are alike, from `same`.
    """

    fault_rate: float
    faults: tuple[float, ...]
    u: tuple[float, ...]
    values: int = 0
    alike: tuple[float, ...] = ()


# Tuned: the priors of all kinds of comparison, as round figures.
FORENAME = Prior(
    0.17,
    (0.12, 0.35, 0.03, 0.1, 0.12, 0.03, 0.06, 0.04, 0.15),
    (2e-3, 1e-4, 5e-4, 5e-4, 5e-3, 5e-4, 5e-4, 5e-3, 0.02, 0.966),
    values=200,
    alike=(0, 0.05, 0.25, 0.2, 0.45, 0, 0, 0.05, 0, 0),
)
SURNAME = Prior(
    0.14,
    (0.14, 0.42, 0.02, 0.09, 0.01, 0.04, 0.04, 0.04, 0.2),
    (5e-4, 1e-5, 1e-4, 2e-5, 5e-4, 1e-5, 1e-4, 5e-4, 0.015, 0.983),
    values=500,
)
MOTHER = Prior(
    0.15, (0.2, 0.35, 0.12, 0.1, 0.23), (2e-3, 1e-4, 1e-3, 5e-3, 5e-3, 0.987), values=200
)
INITIAL = Prior(0.03, (1.0,), (0.07, 0.93), values=15, alike=(1, 0))
SOUND = Prior(
    0.3,
    (0, 0.55, 0.1, 0.1, 0.25),
    (3e-3, 1e-9, 0.02, 0.02, 0.05, 0.9),
    values=100,
    alike=(0.3, 0, 0.5, 0.1, 0.1, 0),
)
ORDER = Prior(0.01, (1.0,), (0.95, 0.05))
SEX = Prior(0.01, (1.0,), (0.5, 0.5), values=1)
BIRTH_DATE = Prior(
    0.12,
    (0.48, 0.12, 0.1, 0.12, 0.1, 0.08),
    (1e-4, 2e-3, 5e-3, 4e-5, 0.04, 0.25, 0.7),
)
AGE = Prior(0.1, (0.6, 0.25, 0.15), (0.06, 0.06, 0.2, 0.68))
NATIONAL_ID = Prior(0.05, (0.15, 0.6, 0.15, 0.1), (1e-13, 1e-8, 1e-7, 0.02, 0.98))
CODE = Prior(0.1, (0, 0.5, 0.2, 0.02, 0.28), (1e-6, 1e-9, 1e-5, 1e-4, 1e-6, 1.0))
CODE_PART = Prior(0.05, (0, 0.75, 0, 0, 0.25), (0.01, 1e-9, 0.1, 1e-9, 1e-9, 0.9), values=4)
OWN_FIELD = Prior(0.3, (0, 0.1, 0.05, 0.05, 0.8), (0.1, 1e-9, 1e-4, 1e-3, 1e-3, 0.9), values=4)

# Published: faults come together, so a pair has a quality, which is normally distributed. These are
# the three points and weights of Gauss-Hermite quadrature (Abramowitz and Stegun, table 25.10).
QUALITY_POINTS = (-(3**0.5), 0.0, 3**0.5)
QUALITY_SHARES = (1 / 6, 2 / 3, 1 / 6)
# Tuned: the prior of its standard deviation in the log odds of a fault, and that prior's own.
QUALITY_SPREAD = 1.0
QUALITY_SPREAD_ERROR = 0.4
# Tuned: the factor on the odds of a fault in a field of the user's, where the one before it agrees
# or differs. Somebody who moves changes several at once.
FAULT_ODDS_AFTER = (0.4, 4.0)
# Tuned: how much the quality counts in such a field. People also move, whatever the clerk.
QUALITY_IN_OWN_FIELDS = 0.5


@dataclass(frozen=True)
class LookAlikes:
    """Different people who resemble each other more than a random two do.

    Attributes:
        rate: The prior number of such pairs for each pair of one person's records.
        worth: How many pairs that prior counts for.
        needs: The roles without which they cannot be told from one person, or from anybody.
        shares: The prior chance that they share each role; in any other they agree by chance.
        alike: The roles in which they then resemble each other, short of agreeing.
        by_chance: Those in which they resemble each other as strangers do, only more often.
        split_by_lists: Whether they may be commoner across lists than within them, as are mothers
            in one clinic and their children in another.
    """

    rate: float
    worth: float
    needs: tuple[Role, ...]
    shares: Mapping[Role, float]
    alike: tuple[Role, ...] = ()
    by_chance: tuple[Role, ...] = ()
    split_by_lists: bool = False


_FAMILY = {Role.SURNAME: 0.8, Role.ORDER: 1.0, Role.FURTHER_NAME: 0.3, Role.OWN: 0.8}
# Tuned: all but the rate of twins, which is published: 12 in 1,000 deliveries (Monden, Pison and
# Smits 2021, Human Reproduction 36, 1666).
LOOK_ALIKES = {
    "households": LookAlikes(
        0.3,
        0.3,
        (Role.FORENAME,),
        {**_FAMILY, Role.FORENAME: 0.03, Role.BIRTH: 0.4, Role.SEX: 0.1},
        alike=(Role.FORENAME, Role.BIRTH),
        split_by_lists=True,
    ),
    "neighbours": LookAlikes(0.3, 0.3, (Role.FORENAME, Role.OWN), {Role.OWN: 0.5}),
    # Forenames follow fashion, and go with other names and with places.
    "contemporaries": LookAlikes(
        0.3,
        0.3,
        (Role.FORENAME, Role.SURNAME),
        {Role.FORENAME: 1.0, Role.FURTHER_NAME: 0.1, Role.BIRTH: 0.5, Role.OWN: 0.1},
        alike=(Role.BIRTH,),
    ),
    # In one language names resemble each other, as Larsen and Karlsen do.
    "communities": LookAlikes(
        3.0,
        0.3,
        (Role.FORENAME, Role.SURNAME),
        {Role.FORENAME: 1.0, Role.SURNAME: 1.0, Role.FURTHER_NAME: 0.5, Role.OWN: 0.2},
        by_chance=(Role.FORENAME, Role.SURNAME, Role.FURTHER_NAME),
    ),
    "twins": LookAlikes(
        0.012,
        2.0,
        (Role.FORENAME, Role.BIRTH),
        {**_FAMILY, Role.FORENAME: 0.15, Role.BIRTH: 1.0, Role.SEX: 0.3},
        alike=(Role.FORENAME,),
    ),
    # A father and son, or two people from a community that has its own names.
    "namesakes": LookAlikes(
        0.004,
        1.0,
        (Role.FORENAME, Role.SURNAME, Role.BIRTH),
        {**_FAMILY, Role.FORENAME: 1.0, Role.SURNAME: 1.0, Role.OWN: 0.5},
    ),
}

# Tuned: how many pairs each prior counts for: of a field's levels, of a stratum's levels and rates
# being those of all strata, of what look-alikes share, and of any match at all.
LEVEL_PRIOR = 25.0
STRATUM_PRIOR = 40.0
SHARE_PRIOR = 15.0
MATCH_PRIOR = 0.3
# Tuned: the odds that agreement alone must give a pair for the fit to rest on it. Among weaker
# pairs a small error in u would pass for many matches.
ODDS_TO_FIT = 0.5
# Tuned: a level that is rarer than one in so many non-matches counts for at least those odds there,
# however unlikely the prior makes it. A whole list may be written in nicknames.
TELLING_LEVEL = 50.0
# Tuned: pairs less likely than this are not followed one by one, but counted among the unseen.
LEAST_ODDS = 0.02
# Derived: how many pairs the model's count of those is worth against the one that IDs give. Both
# are then off by about 30%.
UNSEEN_PRIOR = 10.0

# Tuned: the share of a misspelling's chance that its name's frequency does not explain.
MISSPELLING_ON_ITS_OWN = 0.2
# Tuned: up to this many holders of a value may be one person with faulty records.
HOLDERS_WHO_MAY_BE_ONE = 6
# Tuned: a name is taken for a misspelling of one that is a keystroke away and so much commoner.
MISSPELT_IF_RARER_BY = 4.0
# Tuned: how many births a date's even share of its year counts for, until the dates show it.
DATE_PRIOR = 3.0
# Tuned: an agreement that is rarer than this among non-matches hints at one person.
TELLING_AGREEMENT = 0.1
# Tuned: a field depends on another if it then agrees so many times as often, and at least so often.
LEAST_LIFT = 1.25
LEAST_DEPENDENT_AGREEMENT = 0.03

# Derived: a link at these odds is false once in a thousand, which moves no estimate.
BEYOND_DOUBT = 1_000.0
# Tuned: the odds of a link between two lone records, a record and a cluster, and two clusters. What
# parts the first may be a fault in either, and what parts the last must have been repeated.
AS_OFTEN = (1.0, 0.5, 0.15)
# Tuned: the most that the completeness of the lists may raise a link's odds.
MOST_CORRECTION = 10.0
# Tuned: the share of unseen pairs in a person of three or more records that a third one makes good.
MADE_GOOD = 0.5
# Tuned: allowance for the model itself being wrong. It is the standard deviation of a shift, common
# to a whole draw, in the log odds of every doubtful link and the log of the number of unseen ones.
MODEL_ERROR = 0.6

# Derived: a statement is an estimate only while it should be within this share of the one that the
# true links would give. It is the tolerance that the benchmarks judge by.
TOLERANCE = 0.1
# Published: half of a normal distribution lies within so many standard deviations of its mean, and
# 95% within so many.
PROBABLE_ERROR = 0.6745
WIDEST_ERROR = 1.96
# Tuned: where the model fails a check, its false and missed links may be so many times as many.
DOUBT_IF_MISTAKEN = 3.0
# Tuned: counts of chance agreements are allowed to be off by this share, for seasons and weekdays.
CHANCE_TOLERANCE = 0.1
# Tuned: the share of missed links that still agree on any one key, such as the birth date.
STILL_AGREEING = 0.7
# Tuned: a field is suspect if its agreement weighs less than this share of its entropy, or if
# fewer than this share of matches agree in it.
LEAST_SHARE_OF_VARIETY = 0.4
# Derived: up to 4 events are no evidence against a Poisson mean of 1.4, which is a few false links.
FEWEST_LINKS = 5
