"""The one doubt that must travel with a figure."""

from __future__ import annotations

from estimation import Estimate
from uncounted.sensitivity.stratified import IN_THE_MIDDLE

# Words of the warnings that lead, gravest first: the input is suspect; the data set no upper
# limit; the model is wrong; other models disagree; few people carry the estimate.
_GRAVEST = (
    "was changed",
    "each row is taken as one person",
    "has no main effect",
    "nobody is estimated to be hidden",
    "near the boundary",
    "sets no upper limit",
    "clearly under Chao's lower bound",
    "fits badly",
    "fits poorly",
    "the overlap between lists is only",
    "rests on only",
    "-fold",
    "disagree",
)
# These say what was done, and matter less than the method's own assumption.
_NO_DOUBT = (
    "models with no estimate are left out",
    "pairs of lists with no overlap",
    "some coefficients are infinite",
    "includes clients without a code",
    "for comparison",
    "no extra ones, so this is",
    "components fit no better",
    "--by keeps them apart",
)
_TWO_LISTS = "the two lists are independent and everybody is equally likely to be on them"
_LOWER_BOUND = "the unseen are like those seen once or twice, and is a lower bound if not"
_ASSUMES = {
    "petersen": _TWO_LISTS,
    "chapman": _TWO_LISTS,
    "loglinear": "the lists depend on each other only as the model says",
    "chao": _LOWER_BOUND,
    "chao-binomial": _LOWER_BOUND,
    "chao-corrected": _LOWER_BOUND,
    "zelterman": "the unseen have the rate of those seen once or twice",
    "poisson": "everybody is seen at the same rate",
    "mixture": "no kind of people is all but never seen",
    "geometric": "people's rates vary as an exponential distribution does",
}
_ONLY_A_BOUND = (
    "People clearly differ in how often they are seen, so this is a lower bound, and the "
    "population may well lie above the interval."
)
_ASSUMED_BY_ALL = "the population is closed and everybody in it had some chance of being seen"


def main_caveat(result: Estimate) -> str:
    """The gravest warning as a sentence or, where none casts doubt, what the method assumes."""
    warnings = [warning.removeprefix(IN_THE_MIDDLE).rstrip(".") for warning in result.warnings]
    doubts = [each for each in warnings if not any(words in each for words in _NO_DOUBT)]
    if not doubts and result.method in {"chao", "chao-corrected"} and _ratios_rise(result):
        return _ONLY_A_BOUND
    if not doubts:
        return f"It assumes that {_ASSUMES.get(result.method.partition('+')[0], _ASSUMED_BY_ALL)}."
    caveat = min(doubts, key=_gravity)
    if "fits badly" in caveat:
        others = (each.partition("for comparison")[2] for each in warnings)
        caveat += "".join(f"; for comparison{figures}" for figures in others if figures)
    return f"{caveat[0].upper()}{caveat[1:]}."


def _ratios_rise(result: Estimate) -> bool:
    """Whether a later point of the ratio plot is clearly above the first."""
    ratios = result.tables.get("ratio")
    if ratios is None or len(ratios) < 2:
        return False
    return bool(ratios["lower"].iloc[1:3].max() > ratios["upper"].iloc[0])


def _gravity(warning: str) -> int:
    return next((rank for rank, words in enumerate(_GRAVEST) if words in warning), len(_GRAVEST))
