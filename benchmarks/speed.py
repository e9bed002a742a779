"""Time, peak memory and accuracy of uncounted, Splink and recordlinkage on the same registers.

Each runs as a process of its own, from CSV files to persons on disk. The peers come with the
extra `benchmark`. The exit status is 1 if a target that these sizes can test is missed.
"""

import argparse
import filecmp
import sys
import tempfile
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import UNCOUNTED, machine, measure, print_table, report_targets

from linkage.evaluation.accuracy import compare_persons
from uncounted.synthetic import Register, simulate

# What the peers compare, and the episode's date: no tool has evidence that another lacks.
FIELDS = ("forename", "surname", "sex", "birth_date", "national_id", "date")
LISTS = {
    "a": Register(capture=0.3, duplicates=0.05, faulty=0.3, ids=0.8, fields=FIELDS),
    "b": Register(capture=0.2, duplicates=0.05, faulty=0.5, ids=0.3, fields=FIELDS),
}
MILLION = 1_000_000
PEERS = ("splink", "recordlinkage")
LINK, RUN = "uncounted link", "uncounted run"
COLUMNS = {
    "records": ",",
    "tool": "",
    "seconds": ".1f",
    "CPU seconds": ".1f",
    "GB": ".2f",
    "precision": ".3f",
    "recall": ".3f",
    "f1": ".3f",
    "error in N̂": "+.1%",
}


def main():
    options = parse_arguments()
    peers = [peer for peer in options.peers if find_spec(peer)]
    if absent := set(options.peers) - set(peers):
        raise SystemExit(
            f"{', '.join(absent)}: install the extra `benchmark`, or give --peers alone."
        )
    print(", ".join([machine(), *(f"{peer} {version(peer)}" for peer in peers)]), end="\n\n")
    rows, targets = [], {}
    for size in options.sizes:
        with tempfile.TemporaryDirectory(dir=options.scratch) as scratch:
            trial = Trial(Path(scratch), size, options)
            limits = {"splink": options.splink_up_to, "recordlinkage": options.recordlinkage_up_to}
            if options.product:
                rows += [trial.link(), trial.run()]
            rows += [trial.peer(peer) for peer in peers if size <= limits[peer]]
            if options.product and size <= options.threads_up_to:
                one, same = trial.link_on_one_thread()
                rows.append(one)
                targets[f"the same persons on one thread and on all, at {size:,}"] = same
    print_table(rows, COLUMNS)
    if options.product:
        targets |= size_targets({(row["size"], row["tool"]): row for row in rows})
        targets |= start_up_targets(options.scratch)
    return report_targets(targets)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--sizes", type=count, nargs="+", default=[10_000, 100_000, MILLION], help="as 1e4 1e7")
    add("--peers", nargs="*", choices=PEERS, default=PEERS, help="with no name: none")
    add("--peers-only", dest="product", action="store_false")
    add("--splink-up-to", type=count, default=MILLION, metavar="SIZE")
    add("--recordlinkage-up-to", type=count, default=100_000, metavar="SIZE")
    add("--threads-up-to", type=count, default=MILLION, metavar="SIZE", help="also on one thread")
    add("--repeats", type=int, default=1, help="report the middle one of this many runs")
    add("--locale", default="th")
    add("--seed", type=int, default=1)
    add("--scratch", type=Path, help="where the registers go: about 3 GB for 10 million")
    return parser.parse_args()


def count(text):
    return int(float(text))


class Trial:
    """Registers of about one size, and each tool's result on them."""

    def __init__(self, folder, size, options):
        rows_a_person = sum(one.capture * (1 + one.duplicates) for one in LISTS.values())
        registers = simulate(
            round(size / rows_a_person), LISTS, locale=options.locale, seed=options.seed
        )
        self.folder, self.size, self.repeats = folder, size, options.repeats
        self.study = registers.write(folder / "registers")
        self.truth = np.concatenate([frame["entity"] for frame in registers.lists.values()])
        self.in_first = np.arange(len(self.truth)) < len(registers.lists["a"])
        self.true_estimate = chapman(self.truth, self.in_first)

    def link(self):
        cost = self._uncounted("link", "all-threads")
        return self._row(LINK, cost, self._p50("all-threads"))

    def link_on_one_thread(self):
        cost = self._uncounted("link", "one-thread", "--threads", 1)
        same = filecmp.cmp(self._links("all-threads"), self._links("one-thread"), shallow=False)
        return self._row(f"{LINK}, one thread", cost, self._p50("one-thread")), same

    def run(self):
        """The whole run; its error is that of the tier `adjusted`."""
        cost = self._uncounted("run", "run")
        estimates = pd.read_csv(self.folder / "run/sensitivity.csv")
        adjusted = estimates.query(
            "tier == 'adjusted' and method == 'chapman' and stratum == 'all'"
        )
        error = adjusted["estimate"].mean() / self.true_estimate - 1
        return self._row(RUN, cost) | {"error in N̂": error}

    def peer(self, name):
        script, out = Path(__file__).with_name(f"peer_{name}.py"), self.folder / f"{name}.csv"
        cost = measure(sys.executable, script, self.study.parent, out, repeats=self.repeats)
        return self._row(name, cost, pd.read_csv(out)["person"])

    def _uncounted(self, command, out, *flags):
        arguments = (command, self.study, "--out", self.folder / out, "--quiet", *flags)
        return measure(*UNCOUNTED, *arguments, repeats=self.repeats)

    def _links(self, out):
        return self.folder / out / "private/links.csv"

    def _p50(self, out):
        links = pd.read_csv(self._links(out), usecols=["list", "row", "p50"], engine="pyarrow")
        return links.sort_values(["list", "row"])["p50"]

    def _row(self, tool, cost, persons=None):
        row = {"size": self.size, "records": len(self.truth), "tool": tool, "GB": cost.gigabytes}
        row |= {"seconds": cost.seconds, "CPU seconds": cost.cpu_seconds}
        print(f"{tool} at {self.size:,}: {cost.seconds:.1f} s", file=sys.stderr)
        if persons is None:
            return row
        found = pd.factorize(persons)[0]
        error = chapman(found, self.in_first) / self.true_estimate - 1
        return row | compare_persons(found, self.truth) | {"error in N̂": error}


def chapman(persons, in_first):
    """The same estimator for every tool's persons."""
    first, second = (np.unique(persons[own & (persons >= 0)]) for own in (in_first, ~in_first))
    both = len(np.intersect1d(first, second, assume_unique=True))
    return (len(first) + 1) * (len(second) + 1) / (both + 1) - 1


def size_targets(rows):
    targets = {}
    link, run, splink = (rows.get((MILLION, tool)) for tool in (LINK, RUN, "splink"))
    if link and splink:
        time, whole = (ours["seconds"] / splink["seconds"] for ours in (link, run))
        memory, gain = link["GB"] / splink["GB"], link["f1"] - splink["f1"]
        targets[f"link in at most 0.5 of Splink's time: {time:.2f}"] = time <= 0.5
        targets[f"run in at most Splink's time: {whole:.2f}"] = whole <= 1
        targets[f"link in at most Splink's memory: {memory:.2f}"] = memory <= 1
        targets[f"F1 at least 0.02 above Splink's: {gain:+.3f}"] = gain >= 0.02
    if link and (large := rows.get((10 * MILLION, LINK))):
        growth = large["seconds"] / link["seconds"]
        targets[f"10 million in at most 13 times the time of 1: {growth:.1f}"] = growth <= 13
        targets[f"10 million in under 10 GB: {large['GB']:.1f}"] = large["GB"] < 10
    return targets


def start_up_targets(scratch):
    helping = measure(*UNCOUNTED, "--help", repeats=5).seconds
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        demo = measure(*UNCOUNTED, "demo", "--out", Path(folder) / "demo", repeats=3).seconds
    return {
        f"--help in under 0.3 s: {helping:.2f}": helping < 0.3,
        f"demo in under 5 s: {demo:.1f}": demo < 5,
    }


if __name__ == "__main__":
    sys.exit(main())
