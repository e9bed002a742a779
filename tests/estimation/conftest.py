"""Tables of frequencies for the tests."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

PUBLISHED = Path(__file__).parents[1] / "data" / "published"


@pytest.fixture(scope="session")
def published():
    """Read a published table by its name."""
    return lambda name: pd.read_csv(PUBLISHED / f"{name}.csv")


@pytest.fixture
def heroin(published):
    """Heroin users in Thailand, 2005, with 7+ counted as 7."""
    return published("thailand-heroin-2005")


@pytest.fixture(scope="session")
def thailand(published):
    """One of the 21 tables, by year and drug."""
    tables = published("thailand-frequencies").groupby(["year", "drug"])
    return lambda year, drug: tables.get_group((year, drug))[["episodes", "count"]]


@pytest.fixture(scope="session")
def seen():
    """The table of people seen once, twice...; with `open_last`, the last class is open."""

    def table(*counts, open_last=False):
        episodes = list(range(1, len(counts) + 1))
        if open_last:
            episodes[-1] = f"{len(counts)}+"
        return pd.DataFrame({"episodes": episodes, "count": counts})

    return table


@pytest.fixture(scope="session")
def tally():
    """The table of a population's numbers of episodes, without the people who had none."""

    def table(episodes):
        classes, counts = np.unique(episodes[episodes > 0], return_counts=True)
        return pd.DataFrame({"episodes": classes, "count": counts})

    return table
