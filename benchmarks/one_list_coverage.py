"""Measure how often each one-list 95% interval holds the true population.

    python benchmarks/one_list_coverage.py [--tables 400] [--bootstrapped 200] [--seed 1]

Coverage is counted among the tables that gave an estimate. The first five populations are of
the Thailand study's Table 4: half at rate 1, half at λ₂. Bootstraps, of 200 replicates each, are
slow, so they are made only for those five and for the first 200 of their tables.
"""

import argparse
from collections import defaultdict

import numpy as np
import pandas as pd

from estimation import Frequencies, estimate
from estimation.numerics.intervals import normal_interval


def two_rates(population, second_rate):
    return lambda random: random.poisson(random.choice([1, second_rate], population))


def gamma_rates(random):
    """Rates spread as an exponential distribution with mean 1.5, so the counts are geometric."""
    return random.poisson(random.exponential(1.5, 5000))


def missed_links(random):
    """One rate of 1.5, and each later episode taken for a new person one time in ten."""
    episodes = random.poisson(1.5, 5000)
    strays = random.binomial(np.maximum(episodes - 1, 0), 0.1)
    return np.concatenate([episodes - strays, np.ones(strays.sum(), int)])


POPULATIONS = {
    "1,000, λ₂ 1": (1000, two_rates(1000, 1)),
    "1,000, λ₂ 2": (1000, two_rates(1000, 2)),
    "200, λ₂ 4": (200, two_rates(200, 4)),
    "1,000, λ₂ 4": (1000, two_rates(1000, 4)),
    "10,000, λ₂ 3": (10000, two_rates(10000, 3)),
    "5,000, spread": (5000, gamma_rates),
    "5,000, missed links": (5000, missed_links),
}
ANALYTIC = {
    "`poisson`": ("poisson", {}),
    "`chao`": ("chao", {}),
    "`chao-corrected`": ("chao-corrected", {}),
    "`zelterman`": ("zelterman", {}),
    "`geometric`": ("geometric", {}),
    "`poisson-inflated`": ("poisson-inflated", {}),
    "`mixture`": ("mixture", {}),
    "`mixture`, penalised": ("mixture", {"penalised": True}),
}
REPLICATES = 200
BOOTSTRAPPED = {
    "`chao`": ("chao", {}),
    "`mixture`": ("mixture", {}),
    "`mixture`, k reselected": ("mixture", {"reselect": True}),
}


def intervals(table, bootstrap, seed):
    """Each method's name, the kind of interval, the estimate and the two limits."""
    for name, (method, options) in ANALYTIC.items():
        result = estimate(table, method, **options)
        yield name, "default", result.estimate, result.lower, result.upper
        if name in ("`poisson`", "`mixture`"):
            limits = normal_interval(result.estimate, result.se, result.observed)
            yield name, "normal", result.estimate, *limits
    for name, (method, options) in BOOTSTRAPPED.items() if bootstrap else ():
        for resampling in ("parametric", "multinomial"):
            result = estimate(
                table, method, bootstrap=bootstrap, resampling=resampling, seed=seed, **options
            )
            if method == "mixture":
                yield name, f"{resampling} default", result.estimate, result.lower, result.upper
            for kind in ("normal", "percentile"):
                limits = (result.details.get(f"{kind}_{side}") for side in ("lower", "upper"))
                yield name, f"{resampling} {kind}", result.estimate, *limits


def measure(size, draw, random, tables, bootstrapped):
    rows = defaultdict(list)
    for replication in range(tables):
        episodes = draw(random)
        table = Frequencies.from_frame(pd.DataFrame({"episodes": episodes[episodes > 0]}))
        bootstrap = REPLICATES if replication < bootstrapped else 0
        for name, kind, *figures in intervals(table, bootstrap, replication):
            rows[name, kind].append(figures)
    coverage, bias = {}, {}
    for (name, kind), figures in rows.items():
        found, lower, upper = np.array(figures, float).T
        exists = np.isfinite(found)
        coverage[name, kind] = f"{np.mean(((lower <= size) & (size <= upper))[exists]):.0%}"
        if kind == "default":
            bias[name,] = f"{np.median(found[exists]) / size - 1:+.0%}"
        if (name, kind) == ("`mixture`", "default"):
            bias["`mixture`: no estimate",] = f"{1 - exists.mean():.0%}"
            bias["`mixture`: no upper limit",] = f"{np.isinf(upper).mean():.0%}"
    return coverage, bias


def show(heads, columns):
    print(f"| {' | '.join([*heads, *POPULATIONS])} |")
    print("|" + "---|" * (len(heads) + len(POPULATIONS)))
    for row in columns[0]:
        print(f"| {' | '.join([*row, *(column.get(row, '') for column in columns)])} |")
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--tables", type=int, default=400)
    parser.add_argument("--bootstrapped", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    streams = np.random.default_rng(options.seed).spawn(len(POPULATIONS))
    measured = [
        measure(size, draw, random, options.tables, options.bootstrapped if "λ₂" in name else 0)
        for (name, (size, draw)), random in zip(POPULATIONS.items(), streams, strict=True)
    ]
    show(["Coverage", "Interval"], [coverage for coverage, _ in measured])
    show(["Median bias"], [bias for _, bias in measured])


if __name__ == "__main__":
    main()
