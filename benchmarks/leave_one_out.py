"""Choose the model's tuned constants with one source left out.

Each constant is tried lower and higher, one at a time, on the studies of outside_studies.py. For
each family of sources in turn, the other families choose: another value is taken if it lowers their
loss by more than two standard errors. The family left out is then judged with all that they chose.
The exit status is 1 if every turn chooses the same change, which should then be made.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd
from measuring import print_table, report_targets
from outside_sources import add_folders, load_sources
from outside_studies import MISLEADS_BEYOND, SUMMARY, designs_for, judge, summary

from linkage import model_constants as constants

DOUBLED = (
    *("QUALITY_SPREAD", "QUALITY_IN_OWN_FIELDS", "LEVEL_PRIOR", "STRATUM_PRIOR", "SHARE_PRIOR"),
    *("ODDS_TO_FIT", "TELLING_LEVEL", "MISSPELLING_ON_ITS_OWN", "MISSPELT_IF_RARER_BY"),
    *("TELLING_AGREEMENT", "MOST_CORRECTION", "MODEL_ERROR", "DOUBT_IF_MISTAKEN"),
)
FACTORS = (0.5, 2.0)


def alternatives():
    """By name, the constants that each one changes."""
    for factor in FACTORS:
        for name in DOUBLED:
            yield f"{name} * {factor}", {name: getattr(constants, name) * factor}
        kinds = constants.LOOK_ALIKES.items()
        scaled = {name: replace(kind, rate=kind.rate * factor) for name, kind in kinds}
        yield f"rates of LOOK_ALIKES * {factor}", {"LOOK_ALIKES": scaled}
        yield f"AS_OFTEN ** {factor}", {"AS_OFTEN": tuple(x**factor for x in constants.AS_OFTEN)}
        yield f"MADE_GOOD ** {factor}", {"MADE_GOOD": constants.MADE_GOOD**factor}


def judge_with(task):
    changes, study = task
    with patch.dict(vars(constants), changes):
        return judge(study)


def loss(rows):
    """An estimate costs its error, a range the largest error allowed, and misleading twice that."""
    cost = rows["error"].abs().where(rows["verdict"] == "estimate", MISLEADS_BEYOND)
    return cost.mask(rows["misleads"], 2 * MISLEADS_BEYOND)


def chosen(gains):
    """The alternatives that clearly gain, the best last. Each family counts the same."""
    by_family = gains.groupby(level="family")
    mean, error = by_family.mean().mean(), np.sqrt((by_family.sem() ** 2).sum()) / by_family.ngroups
    return mean[mean > 2 * error].sort_values().index.tolist()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_folders(parser)
    parser.add_argument("--seeds", type=int, nargs="+", default=[2])
    parser.add_argument("--csv", help="write each study's gain from each alternative to this file")
    options = parser.parse_args()
    sources = load_sources(options.registers, options.pseudopeople)
    studies = [(one, design) for one in sources for design in designs_for(one, options.seeds)]
    others = dict(alternatives())
    with ProcessPoolExecutor() as pool:

        def run(changes, family=None):
            tasks = [(changes, one) for one in studies if family in (None, one[0].family)]
            return pd.DataFrame(pool.map(judge_with, tasks))

        now = run({})
        gains = pd.DataFrame({name: loss(now) - loss(run(one)) for name, one in others.items()})
        gains.index = now["family"]
        if options.csv:
            gains.to_csv(options.csv)
        choices = {family: chosen(gains.drop(family)) for family in gains.index.unique()}
        left_out = pd.concat(
            run({key: value for name in names for key, value in others[name].items()}, family)
            for family, names in choices.items()
        )
    turns = [{"left out": family, "chosen": ", ".join(own)} for family, own in choices.items()]
    print_table(turns, {"left out": "", "chosen": ""})
    print_table([summary("as they are", now), summary("chosen by the others", left_out)], SUMMARY)
    always = sorted(set.intersection(*map(set, choices.values())))
    return report_targets({f"no change is chosen in every turn: {always}": not always})


if __name__ == "__main__":
    sys.exit(main())
