"""How often the default statement holds the true population, in seeded simulations.

    python benchmarks/statement_coverage.py [--tables 50] [--seed 2028] [--method M] [--csv FILE]

`--tables` is for each shape, size and number of lists; one list gets four times as many. A
statement holds if N is within its limits, and those of `at-least` are infinitely far apart. `none`
is a miss. With `--method`, that method's own interval is measured instead.
Seeds 101 and 2027 were used in development.
"""

import argparse
import math
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
import populations
from measuring import print_table, report_targets

import estimation
import uncounted

GROUPS = {
    "Three to six lists": (populations.SEVERAL_LISTS, (3, 4, 5, 6)),
    "Three to six lists, other shapes": (populations.OTHER_SEVERAL_LISTS, (3, 4, 5, 6)),
    "One list": (populations.ONE_LIST, (1, 1, 1, 1)),
    "One list, other shapes": (populations.OTHER_ONE_LIST, (1, 1, 1, 1)),
}


def said(table, method=None):
    """The verdict, estimate, limits and whether there is a doubt."""
    if method:
        result = estimation.estimate(table, method)
        return "estimate", result.estimate, result.lower, result.upper, bool(result.warnings)
    # The other default methods only add rows, and the log-linear search of six lists is slow.
    statement = uncounted.estimate(table.to_frame(), methods="ensemble").statement
    figures = (statement.estimate, statement.lower, statement.upper or math.inf)
    return statement.verdict, *(each or math.nan for each in figures), bool(statement.doubts)


def one_table(task):
    (group, shape, lists, size), seed, method = task
    rng, draw = np.random.default_rng(seed), GROUPS[group][0][shape]
    if lists == 1:
        table = populations.frequencies(rng, draw, size)
    else:
        table = populations.histories(rng, draw, size, lists)
    return group, shape, lists, size, *said(table, method)


def scored(rows):
    """With `holds`, `apart` and `error`, from `size` and what was said."""
    return rows.assign(
        holds=(rows["lower"] <= rows["size"]) & (rows["size"] <= rows["upper"]),
        apart=(rows["upper"] / rows["lower"]).fillna(math.inf),
        error=rows["estimate"] / rows["size"] - 1,
    )


def summary(rows):
    return {
        "Tables": len(rows),
        "Holds": rows["holds"].mean(),
        "Limits apart": rows["apart"].quantile(0.5, interpolation="higher"),
        "Estimates": (rows["verdict"] == "estimate").mean(),
        "Median error": rows["error"].median(),
        "Worst error": rows["error"].abs().max(),
        "Doubt on misses": rows.loc[~rows["holds"], "doubted"].mean(),
        "on hits": rows.loc[rows["holds"], "doubted"].mean(),
    }


FORMATS = {"Tables": ",", "Holds": ".1%", "Limits apart": ".2f", "Estimates": ".0%"}
FORMATS |= {
    "Median error": "+.0%",
    "Worst error": ".0%",
    "Doubt on misses": ".0%",
    "on hits": ".0%",
}


def targets(rows):
    several, one = (rows[rows["group"] == name] for name in ("Three to six lists", "One list"))
    worst = min(several.groupby(["shape", by])["holds"].mean().min() for by in ("lists", "size"))
    plain, everything = summary(one[one["shape"] == "alike"]), summary(rows)
    return {
        "several lists: holds in 93%": several["holds"].mean() >= 0.93,
        f"and in 85% of each shape at each size and number of lists ({worst:.1%})": worst >= 0.85,
        "with limits under 1.8 times apart": summary(several)["Limits apart"] < 1.8,
        "one list: holds in 90%": one["holds"].mean() >= 0.9,
        "with limits under 2 times apart": summary(one)["Limits apart"] < 2,
        "plain Poisson data get an estimate in 95%": plain["Estimates"] >= 0.95,
        "a doubt is more common on misses": everything["Doubt on misses"] > everything["on hits"],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=50)
    parser.add_argument("--seed", type=int, default=2028)
    parser.add_argument("--method")
    parser.add_argument("--csv")
    options = parser.parse_args()
    kind = estimation.METHODS[options.method].table if options.method else "either"
    cells = [
        (group, shape, lists, size)
        for group, (shapes, numbers) in GROUPS.items()
        for shape, lists, size, _ in product(
            shapes, numbers, populations.SIZES, range(options.tables)
        )
        if kind == "either" or ("other" not in group and (kind == "frequencies") == (lists == 1))
    ]
    tasks = [(cell, (options.seed, number), options.method) for number, cell in enumerate(cells)]
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(one_table, tasks, chunksize=10))
    columns = [
        "group",
        "shape",
        "lists",
        "size",
        "verdict",
        "estimate",
        "lower",
        "upper",
        "doubted",
    ]
    rows = scored(pd.DataFrame(found, columns=columns))
    if options.csv:
        rows.to_csv(options.csv, index=False)
    for group, own in rows.groupby("group", sort=False):
        parts = [*own.groupby("shape", sort=False), ("all", own)]
        print_table(
            [{group: name, **summary(part)} for name, part in parts], {group: "", **FORMATS}
        )
    return 0 if options.method else report_targets(targets(rows))


if __name__ == "__main__":
    sys.exit(main())
