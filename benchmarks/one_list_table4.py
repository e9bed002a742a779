"""Repeat Table 4 of the Thailand 2005–2007 study: Chao's estimator against the mixture.

    python benchmarks/one_list_table4.py [--replications 5000] [--seed 1]

Half of N people have episodes at rate 1, and half at rate λ₂. The mixture is fitted with the
true number of components, with that and the penalty, and with the number that BIC picks. Means
and SDs leave out the tables on which N̂ has no bound, whose share is shown.
"""

import argparse
import math

import numpy as np

from estimation.one_list.mixture.newton import Classes
from estimation.one_list.mixture.selection import choose, most_components

# (N, λ₂): the printed mean and SD of Chao's estimator, then of the mixture. The first mixture
# mean is printed as 999.4.
PAPER = {
    (10000, 1): (10000.4, 159.3, 9999.4, 117.7),
    (10000, 2): (9727.2, 105.6, 9983.4, 387.4),
    (10000, 3): (9551.4, 86.9, 9997.6, 185.8),
    (10000, 4): (9541.1, 84.3, 10002.4, 143.4),
    (10000, 5): (9630.2, 90.3, 10001.5, 122.1),
    (5000, 1): (5000.8, 113.6, 4999.5, 83.9),
    (5000, 2): (4865.5, 74.9, 5082.4, 678.5),
    (5000, 3): (4776.8, 60.9, 5006.6, 133.4),
    (5000, 4): (4771.7, 59.6, 5005.0, 103.1),
    (5000, 5): (4816.8, 63.4, 5003.6, 87.1),
    (1000, 1): (1002.6, 50.7, 1001.4, 37.4),
    (1000, 2): (974.0, 33.3, 1221.8, 743.1),
    (1000, 3): (956.1, 27.6, 1051.2, 293.4),
    (1000, 4): (955.0, 27.2, 1008.8, 54.8),
    (1000, 5): (964.3, 28.9, 1004.7, 41.5),
    (200, 1): (203.0, 23.9, 201.3, 17.0),
    (200, 2): (195.7, 15.5, 348.3, 436.1),
    (200, 3): (191.9, 12.8, 351.3, 448.3),
    (200, 4): (191.8, 12.5, 258.4, 284.7),
    (200, 5): (194.0, 13.7, 213.1, 134.2),
}
LAST_CLASS = 30


def draw_tables(random, population, second_rate, replications):
    """A row for each replication, with the people seen 1, 2, 3... times."""
    chances = [
        sum(math.exp(-rate) * rate**times / math.factorial(times) for rate in (1, second_rate)) / 2
        for times in range(LAST_CLASS + 1)
    ]
    tables = random.multinomial(population, np.divide(chances, sum(chances)), replications)[:, 1:]
    return tables[:, : np.flatnonzero(tables.any(axis=0))[-1] + 1].astype(float)


def summary(estimates):
    finite = estimates[np.isfinite(estimates)]
    text = f"{finite.mean():,.0f} ({finite.std(ddof=1):,.0f})"
    if unbounded := np.isinf(estimates).mean():
        text += f", {unbounded:.1%}" if unbounded >= 0.0005 else ", <0.1%"
    if failed := np.isnan(estimates).sum():
        text += f", {failed} not converged"
    return text


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    print("| N | λ₂ | Chao, paper | Chao | Mixture, paper | True k | Penalised | k by BIC |")
    print("|---|---|---|---|---|---|---|---|")
    for (population, rate), (chao_mean, chao_sd, mixture_mean, mixture_sd) in PAPER.items():
        random = np.random.default_rng([options.seed, population, rate])
        tables = draw_tables(random, population, rate, options.replications)
        classes, k = Classes(np.arange(1, tables.shape[1] + 1), False), 1 if rate == 1 else 2
        cells = [
            f"{population:,}",
            str(rate),
            f"{chao_mean:,.0f} ({chao_sd:,.0f})",
            summary(tables.sum(axis=1) + tables[:, 0] ** 2 / (2 * tables[:, 1])),
            f"{mixture_mean:,.0f} ({mixture_sd:,.0f})",
            summary(choose(classes, tables, k, by_bic=False, penalised=False)[0]),
            summary(choose(classes, tables, k, by_bic=False, penalised=True)[0]),
            summary(
                choose(classes, tables, most_components(classes), by_bic=True, penalised=False)[0]
            ),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
