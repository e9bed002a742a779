"""The default statement on real tables whose population is known.

    python benchmarks/known_totals.py [--tables ../shared/oracle/data]

There are three kinds. Some studies counted everybody afterwards. In a table of four lists or more,
the people on one list are a known population that the other lists can estimate.
And a published table of counts that has its zero class is one list with a known total.
"""

import argparse
import math
from pathlib import Path

import pandas as pd
from measuring import print_table
from statement_coverage import said, scored

from estimation import Frequencies, Histories

COUNTED = {"golf_tees": 250, "taxicabs": 420, "hepatitis_a": 545}
COUNTED_ONE_LIST = {"golf_tees": 250, "taxicabs": 420, "cottontail": 135, "traffic": 9461}
OF_FOUR_OR_MORE = (
    *("congenital", "diabetes", "hare", "hiv_rome", "kosovo", "lesbian", "mvole_period1"),
    *("netherlands_5", "new_orleans_5", "prague_coded", "uk_5", "western_us"),
)
# With fewer, any interval is too wide to test.
FEWEST_OBSERVED = 30
# The published total, and the numbers with 0, 1, 2... events. The last class takes the tail.
# They were not copied from the original papers, so each is checked against its total.
WITH_ZEROS = {
    "deaths by horse kick (Bortkiewicz 1898)": (200, [109, 65, 22, 3, 1]),
    "accidents at work (Greenwood and Yule 1920)": (647, [447, 132, 42, 21, 3, 2]),
    "mites on leaves (Bliss and Fisher 1953)": (150, [70, 38, 17, 10, 9, 3, 2, 1]),
    "“may” in essays (Mosteller and Wallace 1964)": (262, [156, 63, 29, 8, 4, 1, 1]),
    "death notices (Hasselblad 1969)": (1096, [162, 267, 271, 185, 111, 61, 27, 8, 3, 1]),
    "movements of a lamb (Leroux and Puterman 1992)": (240, [182, 41, 12, 2, 2, 0, 0, 1]),
    "visits to a doctor (Cameron and Trivedi 1986)": (
        5190,
        [4141, 782, 174, 30, 24, 9, 12, 12, 5, 1],
    ),
    "articles by students (Long 1990)": (915, [275, 246, 178, 84, 67, 27, 17, 12, 1, 2, 6]),
    "children's illnesses (Böhning et al. 1992)": (
        602,
        [120, 64, 69, 72, 54, 35, 36, 25, 25, 19, 83],
    ),
    "claims, Germany (Tröbliger 1961)": (23_589, [20_592, 2651, 297, 41, 7, 0, 1]),
    "claims, Switzerland (Bühlmann 1970)": (119_853, [103_704, 14_075, 1766, 255, 45, 6, 2]),
    "claims, Britain (Johnson and Hey 1971)": (421_240, [370_412, 46_545, 3935, 317, 28, 3]),
    "claims, Belgium (Lemaire 1979)": (106_974, [96_978, 9240, 704, 43, 9]),
    "claims, Zaire (Gossiaux and Lemaire 1981)": (4000, [3719, 232, 38, 7, 3, 1]),
}


def tables(folder):
    """Each one's kind, name, true size and counts."""
    for name, size in COUNTED.items():
        yield (
            "counted afterwards",
            name,
            size,
            Histories.from_frame(pd.read_csv(folder / f"{name}.csv")),
        )
    for name, size in COUNTED_ONE_LIST.items():
        table = Frequencies.from_frame(pd.read_csv(folder / f"freq_{name}.csv"), episodes="times")
        yield "counted afterwards", f"{name}, as one list", size, table
    for name in OF_FOUR_OR_MORE:
        frame = pd.read_csv(folder / f"{name}.csv")
        for known in frame.columns.drop("count"):
            own = frame[frame[known] == 1].drop(columns=known)
            table = Histories.from_frame(own[own.drop(columns="count").any(axis=1)])
            if table.observed >= FEWEST_OBSERVED:
                yield "one list as the population", f"{name}, {known}", own["count"].sum(), table
    for name, (size, counts) in WITH_ZEROS.items():
        assert sum(counts) == size, name
        frame = pd.DataFrame({"episodes": range(1, len(counts)), "count": counts[1:]})
        yield "zero class hidden", name, size, Frequencies.from_frame(frame)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=Path, default=Path("../shared/oracle/data"))
    rows = []
    for kind, name, size, table in tables(parser.parse_args().tables):
        for method in (None, "loglinear" if isinstance(table, Histories) else "chao"):
            rows.append((kind, name, size, method is None, *said(table, method)))
    columns = [
        "kind",
        "name",
        "size",
        "default",
        "verdict",
        "estimate",
        "lower",
        "upper",
        "doubted",
    ]
    rows = scored(pd.DataFrame(rows, columns=columns))
    shown = rows[rows["default"]].replace(math.inf, math.nan).to_dict("records")
    figures = dict.fromkeys(("size", "estimate", "lower", "upper"), ",.0f")
    print_table(shown, {"name": "", "verdict": "", **figures, "holds": "", "doubted": ""})
    totals = [
        {
            "Tables": kind,
            "By": "the statement" if default else "`loglinear` or `chao`",
            "Holds": f"{own['holds'].sum()} of {len(own)}",
            "Limits apart": own["apart"].quantile(0.5, interpolation="higher"),
        }
        for (kind, default), own in rows.groupby(["kind", "default"], sort=False)
    ]
    print_table(totals, {"Tables": "", "By": "", "Holds": "", "Limits apart": ".2f"})


if __name__ == "__main__":
    main()
