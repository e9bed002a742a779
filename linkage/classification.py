"""Compare each candidate pair once, and keep what each ladder makes of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from linkage.arrays import Flags, Ints, in_parallel, pair_ends
from linkage.blocking import BlockingPass
from linkage.comparison import compare
from linkage.comparison.base import Comparison
from linkage.fellegi_sunter.blocking_rules import BlockingRules
from linkage.fellegi_sunter.fields import stack_levels
from linkage.fellegi_sunter.patterns import ComparisonVectors
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.ladders.rules import NO_TYPE, Rules
from linkage.numbering import ComparedRows
from linkage.records.encoding import Records

_BATCH = 100_000


@dataclass(frozen=True, eq=False)
class Links:
    """Pairs with their types' numbers, strongest first."""

    left: ComparedRows
    right: ComparedRows
    types: Ints


@dataclass(frozen=True, eq=False)
class Classified:
    """Each rule ladder's links, and the model's pairs."""

    links: Mapping[str, Links]
    vectors: ComparisonVectors | None


@dataclass(frozen=True, eq=False)
class PairClassifier:
    """All that is needed to compare a batch of pairs."""

    comparisons: Mapping[str, Comparison]
    rules: Mapping[str, Rules]
    u_model: UProbabilities | None = None
    blocking_rules: BlockingRules | None = None

    @property
    def passes(self) -> list[BlockingPass]:
        """Those of every ladder of rules, and the model's."""
        passes = [one for rules in self.rules.values() for one in rules.passes]
        return [*passes, *self.blocking_rules.passes] if self.blocking_rules else passes

    def compare_all(
        self,
        records: Records,
        pairs: Ints,
        threads: int,
        done: Callable[[float], None] = lambda share: None,
    ) -> Classified:
        """Compare `pair_keys` in batches, so that only the pairs of some use take up memory."""

        def batch(start: int) -> dict[str, list[Ints]]:
            """Columns by ladder, and under "" for the model."""
            done(start / max(len(pairs), 1))
            left, right = pair_ends(pairs[start : start + _BATCH])
            levels = compare(records, self.comparisons, left, right)
            sources = records.source[left], records.source[right]
            found = {}
            for name, rules in self.rules.items():
                types, distance = rules.classify(self.comparisons, levels, *sources)
                found[name] = _where(types != NO_TYPE, [left, right, types, distance])
            if self.u_model and self.blocking_rules:
                stacked = stack_levels(self.u_model.fields, levels)
                covered = self.blocking_rules.cover(stacked)
                left, right, stacked = _where(covered, [left, right, stacked])
                log_u = self.u_model.log_u(records, stacked, left, right)
                found[""] = [left, right, stacked, log_u]
            return found

        batches = in_parallel(batch, range(0, max(len(pairs), 1), _BATCH), threads)

        def gathered(name: str) -> list[Ints]:
            parts = zip(*(result.pop(name) for result in batches), strict=True)
            return [np.concatenate(part, axis=-1) for part in parts]

        links = {name: _strongest_first(*gathered(name)) for name in self.rules}
        return Classified(links, ComparisonVectors(*gathered("")) if self.u_model else None)


def _where(chosen: Flags, columns: Sequence[Ints]) -> list[Ints]:
    at = np.flatnonzero(chosen)
    return [column.take(at, axis=-1) for column in columns]


def _strongest_first(left: Ints, right: Ints, types: Ints, distance: Ints) -> Links:
    order = np.argsort(types.astype(np.uint16) << 8 | distance, kind="stable")
    return Links(left[order], right[order], types[order])
