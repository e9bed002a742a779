"""How often the 95% intervals for several lists hold the true population, in seeded simulations.

Run `python benchmarks/several_lists_coverage.py [--samples N]`. Each cell gives the share of
samples whose interval holds the truth, then the median ratio of the upper limit to the lower.
A sample with no estimate counts as a miss.
"""

import argparse
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from estimation import Histories, chapman, correct_for_uncoded, loglinear, petersen

NAMES = "abcd"


@dataclass(frozen=True)
class World:
    """A population, its lists, and the model that is right for them (or nearest to right)."""

    population: int
    chances: tuple[float, ...]
    odds_ratio: float = 1.0  # between lists a and b
    spread: float = 0.0  # the SD between people of the log odds of being seen
    model: str = "Mt"

    def sample(self, rng, population=None):
        patterns = np.array(list(product((False, True), repeat=len(self.chances))))
        nodes, weights = np.polynomial.hermite_e.hermegauss(21)
        chances = expit(logit(self.chances) + self.spread * nodes[:, None, None])
        shares = weights @ np.where(patterns, chances, 1 - chances).prod(axis=2)
        shares[patterns[:, 0] & patterns[:, 1]] *= self.odds_ratio
        counts = rng.multinomial(population or self.population, shares / shares.sum())
        return Histories(tuple(NAMES[: len(self.chances)]), patterns[1:], counts[1:])


def limits(result, prefix=""):
    if not result.exists:
        return np.nan, np.nan
    if not prefix:
        return result.lower, result.upper
    return result.details[f"{prefix}_lower"], result.details[f"{prefix}_upper"]


def two_lists(world, rng):
    table = world.sample(rng)
    return {f"`{each.__name__}`": limits(each(table)) for each in (petersen, chapman, loglinear)}


def more_lists(world, rng):
    table, seed = world.sample(rng), int(rng.integers(2**31))
    searched = loglinear(table, interval="models", bootstrap=200, seed=seed)
    stepwise = loglinear(table, model="stepwise", bootstrap=1000, seed=seed)
    return {
        "Right model, `profile`": limits(loglinear(table, model=world.model)),
        "Search, `profile`": limits(searched, "profile"),
        "Search, `models` (its default)": limits(searched),
        "Search, `percentile`": limits(searched, "percentile"),
        "`stepwise`, `bca`": limits(stepwise),
        "`stepwise`, `percentile`": limits(stepwise, "percentile"),
    }


def without_codes(world, rng, coded_share=0.7, asked=100):
    table = world.sample(rng, rng.binomial(world.population, coded_share))
    survey = {name: (asked, int(rng.binomial(asked, coded_share))) for name in table.lists}
    result = correct_for_uncoded(table, survey, model=world.model)
    return {"`survey`": limits(result), "Added clients as observed": limits(result, "naive")}


STUDIES = {
    two_lists: {
        "170 matches expected, as in Bangkok": World(36_600, (0.111, 0.042)),
        "20 matches": World(2_000, (0.1, 0.1)),
        "5 matches": World(1_000, (0.1, 0.05)),
    },
    more_lists: {
        "3 independent lists": World(5_000, (0.25, 0.2, 0.15)),
        "3 lists, a pair with odds ratio 2": World(5_000, (0.25, 0.2, 0.15), 2, model="a*b + c"),
        "3 lists, unequal people": World(5_000, (0.25, 0.2, 0.15), 1, 0.7, "Mth Darroch"),
        "3 sparse lists, a pair with 2": World(2_000, (0.08, 0.05, 0.04), 2, model="a*b + c"),
        "4 lists, a pair with 1.5": World(5_000, (0.2, 0.15, 0.1, 0.1), 1.5, model="a*b + c + d"),
    },
    without_codes: {"70% coded, 100 asked a list": World(8_000, (0.3, 0.25, 0.2))},
}


def summary(intervals, truth):
    lower, upper = np.array(intervals.tolist()).T
    covered = np.mean((lower <= truth) & (truth <= upper))
    width = np.nanmedian(upper / np.maximum(lower, 1))
    return f"{covered:.0%}, ×{width:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=400)
    samples = parser.parse_args().samples
    for study, worlds in STUDIES.items():
        for number, (label, world) in enumerate(worlds.items()):
            rng = np.random.default_rng(number)
            found = pd.DataFrame([study(world, rng) for _ in range(samples)])
            if number == 0:
                print(f"\n| Lists | {' | '.join(found)} |\n|{'---|' * (found.shape[1] + 1)}")
            cells = (summary(found[name], world.population) for name in found)
            print(f"| {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
