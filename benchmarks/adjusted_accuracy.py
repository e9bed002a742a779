"""How near the tier `adjusted` comes to the estimate from the true links, on simulated studies.

Every run draws its own generator: locale, size, fields, share of IDs, mix of faults, siblings and
skew of names. The study keeps its defaults. People are equally catchable and lists independent,
so that the estimators' own assumptions hold and what is left is linkage. The exit status is 1 if
a target is missed.
"""

import argparse
import multiprocessing
import os
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from measuring import print_table, report_targets
from second_generator import second_simulation

import uncounted
from uncounted.pipeline.estimating import analyse_linked
from uncounted.pipeline.scoring import score
from uncounted.synthetic import Register, simulate
from uncounted.synthetic.design import FAULT_WEIGHTS

DESIGNS = {"two": 2, "three": 3, "one": 1}
# The share of faulty rows in the worst list, and the mean error allowed.
LEVELS = {"few": (0.05, 0.25), "half": (0.25, 0.5), "most": (0.55, 0.9)}
ALLOWED_ERROR = {"few": 0.03, "half": 0.03, "most": 0.06}
LEAST_COVERAGE = 0.9
OPTIONAL_FIELDS = {
    "sex": 0.85,
    "age": 0.5,
    "national_id": 0.65,
    "date": 0.7,
    "district": 0.3,
    "mother_forename": 0.1,
}
ESTIMATES = {
    "lists": "",
    "faults": "",
    "method": "",
    "runs": "",
    "mean error": "+.1%",
    "SD": ".1%",
    "SD by rates": ".1%",
    "worst": "+.1%",
    "p50 error": "+.1%",
    "covers N": ".0%",
    "true links cover N": ".0%",
    "checks pass": ".0%",
}
WORST = {
    "design": "",
    "level": "",
    "run": "",
    "error": "+.1%",
    "locale": "",
    "failed_checks": "",
    "fields": "",
}
LINK_ERRORS = ("false_links", "missed_links")


def draw_settings(rng, lists, level):
    """The arguments of `simulate` for one run."""
    population = int(np.exp(rng.uniform(np.log(3_000), np.log(30_000))))
    fields = ["forename", "surname", "birth_date"]
    fields += [field for field, chance in OPTIONAL_FIELDS.items() if rng.random() < chance]
    worst = rng.uniform(*LEVELS[level])
    registers = {}
    for name in "abc"[:lists]:
        # Captures are high enough for an overlap of some hundred, as in Bangkok in 1991.
        least = 0.3 if lists == 1 else (150 / population) ** 0.5
        own = [field for field in fields if field not in OPTIONAL_FIELDS or rng.random() < 0.9]
        registers[name] = Register(
            capture=rng.uniform(least, 0.8 if lists == 1 else least + 0.2),
            repeats=lists == 1 or rng.random() < 0.3,
            duplicates=rng.uniform(0, 0.02 if lists == 1 and "date" in own else 0.1 * (lists > 1)),
            copied=rng.choice([0, rng.uniform(0, 0.6)]),
            faulty=worst if name == "a" or rng.random() < 0.5 else rng.uniform(0, worst),
            together=rng.uniform(0, 0.5),
            faults={kind: usual * rng.gamma(1.5, 1 / 1.5) for kind, usual in FAULT_WEIGHTS.items()},
            ids=rng.uniform(0.02, 0.95),
            birth_dates=rng.uniform(0.85, 1),
            fields=own,
        )
    return {
        "population": population,
        "lists": registers,
        "locale": str(rng.choice(["th", "th", "cs", "nl", "en"])),
        "seed": int(rng.integers(2**31)),
        "siblings": rng.uniform(0, 0.35),
        "twins": rng.uniform(0, 0.08),
        "women": rng.uniform(0.05, 0.5),
        "name_skew": np.exp(rng.uniform(np.log(0.6), np.log(3))),
        "years": (2021, 2021 + int(rng.integers(3))),
        "untidy": rng.random() < 0.3,
    }


def settings_of(design, level, seed, number):
    """A run's generator does not depend on which other runs are asked for."""
    stream = [seed, list(DESIGNS).index(design), list(LEVELS).index(level), number]
    return draw_settings(np.random.default_rng(stream), DESIGNS[design], level)


def one_run(task):
    """The scores of every tier and method; None if the run failed."""
    generator, design, level, seed, number = task
    if generator == "simulator":
        settings = settings_of(design, level, seed, number)
        registers, faulty = simulate(**settings), settings["lists"]["a"].faulty
    else:
        faulty = np.random.default_rng([seed, number]).uniform(*LEVELS[level])
        registers = second_simulation(str(task), DESIGNS[design], faulty)
    frames = {name: frame.drop(columns="entity") for name, frame in registers.lists.items()}
    study = {
        "locale": registers.locale,
        "lists": {
            name: {"columns": {"district": "district"}} if "district" in frame else {}
            for name, frame in frames.items()
        },
    }

    def analyse(persons):
        own = persons is run.linkage
        return run.analysis if own else analyse_linked(replace(run, linkage=persons))

    truth = np.concatenate([frame["entity"] for frame in registers.lists.values()])
    try:
        run = uncounted.run(study, lists=frames, threads=1)
        scores = score(run.linkage, truth, analyse)
    except Exception:
        print(
            f"Run {number} of {design}/{level} failed:\n{traceback.format_exc()}", file=sys.stderr
        )
        return None
    expected = run.linkage.to_frame()[["tier", *LINK_ERRORS]]
    return scores.merge(expected, on="tier", how="left", suffixes=("", "_expected")).assign(
        design=design,
        level=level,
        run=number,
        population=registers.population,
        locale=registers.locale,
        fields=" ".join(dict.fromkeys(field for frame in frames.values() for field in frame)),
        faulty=faulty,
        by_rates=petersen_by_rates(run.linkage, "p50") if design == "two" else np.nan,
        failed_checks=" ".join(check.name for check in run.linkage.checks if not check.passed),
    )


def petersen_by_rates(linkage, name):
    """The other way to adjust: correct a tier's counts for its rates of false and missed links."""
    tier = next(tier for tier in linkage.tiers if tier.name == name)
    factor = 1 + (tier.missed_links - tier.false_links) / (tier.links_within + tier.links_across)
    lists = np.split(linkage.persons[name], np.cumsum(list(linkage.sizes.values()))[:-1])
    kept = [persons[persons > 0] for persons in lists]
    sizes = [len(own) - factor * (len(own) - len(set(own))) for own in kept]
    return sizes[0] * sizes[1] / (factor * tier.links_across)


def estimate_rows(scores, runs):
    """A run with no adjusted estimate counts as one whose interval missed."""
    for key, tiers in scores.groupby(["design", "level", "method"], sort=False):
        own, p50 = (tiers[tiers["tier"] == tier] for tier in ("adjusted", "p50"))
        error, true_n = own["error"].dropna(), own["population"]
        yield dict(zip(("lists", "faults", "method"), key, strict=True)) | {
            "runs": len(error),
            "mean error": error.mean(),
            "SD": error.std(),
            "worst": max(error, key=abs, default=np.nan),
            "SD by rates": (own["by_rates"] / own["true_estimate"]).std(),
            "p50 error": p50["error"].mean(),
            "covers N": true_n.between(own["lower"], own["upper"]).sum() / runs,
            "true links cover N": true_n.between(own["true_lower"], own["true_upper"]).sum() / runs,
            "checks pass": (own["failed_checks"] == "").sum() / runs,
        }


def worst_runs(scores, count=10):
    """Where `adjusted` is furthest off by a design's first method: a good mean can hide these."""
    runs = scores[scores["tier"] == "adjusted"].drop_duplicates(["design", "level", "run"])
    return runs.sort_values("error", key=abs, ascending=False).head(count).to_dict("records")


def calibration_rows(scores):
    """Each tier's own estimates of its false and missed links beside the facts, as means a run."""
    tiers = scores[scores["tier"] != "adjusted"].drop_duplicates(["design", "level", "run", "tier"])
    for (design, tier), own in tiers.groupby(["design", "tier"], sort=False):
        row = {"lists": design, "tier": tier, "f1": own["f1"].mean()}
        for column in LINK_ERRORS:
            known = own.dropna(subset=f"{column}_expected")
            word = column.removesuffix("_links")
            row[f"{word}, expected"] = known[f"{column}_expected"].mean()
            row[f"{word}, in fact"] = known[column].mean()
        yield row


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--runs", type=int, default=100, help="of each design at each level of faults")
    add("--generator", choices=("simulator", "second"), default="simulator")
    add("--seed", type=int, default=1)
    add("--designs", nargs="+", choices=DESIGNS, default=list(DESIGNS))
    add("--levels", nargs="+", choices=LEVELS, default=list(LEVELS))
    add("--workers", type=int, default=os.cpu_count())
    add("--csv", help="write every run's scores to this file")
    return parser.parse_args()


def main():
    options = parse_arguments()
    cases = [options.generator], options.designs, options.levels, [options.seed]
    tasks = list(product(*cases, range(options.runs)))
    results = []
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        for result in pool.map(one_run, tasks):
            results.append(result)
            if len(results) % options.runs == 0:
                print(f"{len(results)} of {len(tasks)} runs", file=sys.stderr)
    finished = [result for result in results if result is not None]
    if not finished:
        raise SystemExit("Every run failed.")
    scores = pd.concat(finished, ignore_index=True)
    if options.csv:
        scores.to_csv(options.csv, index=False)

    rows = list(estimate_rows(scores, options.runs))
    print_table(rows, ESTIMATES)
    print_table(worst_runs(scores), WORST)
    calibration = list(calibration_rows(scores))
    print_table(
        calibration, dict.fromkeys(calibration[0], ".1f") | {"lists": "", "tier": "", "f1": ".3f"}
    )
    adjusted = len(scores[scores["tier"] == "adjusted"].groupby(["design", "level", "run"]))
    targets = {
        f"every run gives an adjusted tier: {adjusted} of {len(tasks)}": adjusted == len(tasks)
    }
    for row in rows:
        name, allowed = "{lists}/{faults}/{method}".format(**row), ALLOWED_ERROR[row["faults"]]
        targets[f"{name}: mean error within {allowed:.0%}"] = abs(row["mean error"]) <= allowed
        targets[f"{name}: covers N in {LEAST_COVERAGE:.0%}"] = row["covers N"] >= LEAST_COVERAGE
    return report_targets(targets)


if __name__ == "__main__":
    sys.exit(main())
