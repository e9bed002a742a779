"""Run every study in a folder of cases, as it stands, against its true number of people.

A case is a folder with a study.toml. Its lists have the true person in the column `entity`; where
they have none, give the true N with --true NAME=N. The exit status is 1 if a statement misleads.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd
from measuring import print_table, report_targets
from outside_sources import ROOT
from outside_studies import judge_run, judge_statement

import uncounted

COLUMNS = {
    "case": "",
    "verdict": "",
    "error": "+.1%",
    "lower": ".2f",
    "upper": ".2f",
    "f1": ".3f",
    "missed, expected": ".0f",
    "missed, in fact": ".0f",
    "doubts": "",
}


def judge(task):
    folder, true = task
    run = uncounted.run(folder / "study.toml", threads=1)
    if true:
        return {"case": folder.name} | judge_statement(run.analysis.statement, true)
    truth = [pd.read_csv(folder / f"{name}.csv")["entity"] for name in run.linkage.sizes]
    return {"case": folder.name} | judge_run(run, pd.concat(truth).to_numpy())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=Path, default=ROOT.parent / "shared/cases/linkage")
    parser.add_argument("--true", nargs="*", default=["patronymics=800", "codes-uic=800"])
    options = parser.parse_args()
    true = {name: int(size) for name, size in (given.split("=") for given in options.true)}
    folders = sorted(study.parent for study in options.cases.glob("*/study.toml"))
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(judge, [(folder, true.get(folder.name)) for folder in folders]))
    print_table(rows, COLUMNS)
    return report_targets({"no statement misleads": not any(row["misleads"] for row in rows)})


if __name__ == "__main__":
    sys.exit(main())
