"""Write the synthetic registers that the example studies read.

    python configs/make_registers.py [--seed S] [--out DIR] [STUDY...]

Each function below makes the registers of one study from its paper's tables. Thai names are
built from the simulator's own syllables, so that the files hold none of PyThaiNLP's.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from linkage.dates import from_days
from uncounted.synthetic import Register
from uncounted.synthetic.demo import bangkok_registers
from uncounted.synthetic.design import FAULT_WEIGHTS
from uncounted.synthetic.languages import get_language
from uncounted.synthetic.people import day_number, draw_people
from uncounted.synthetic.simulation import record
from uncounted.synthetic.writing import write_rows

HERE = Path(__file__).parent
FAULTLESS = {"faulty": 0, "birth_dates": 1}
# Böhning et al. (2004), Tables 1 and 2: the heroin users, all ages together.
HEROIN_2001 = {0.214: 0.705, 2.130: 0.187, 5.850: 0.105, 12.200: 0.003}
HEROIN_USERS_2001 = 7_048 + 10_219


def bangkok_1991(seed):
    return bangkok_registers(seed, borrowed_names=False)


def bangkok_2001(seed):
    """A quarter of the paper's population, with its mixture of rates."""
    rng = np.random.default_rng(seed)
    rates = rng.choice(list(HEROIN_2001), HEROIN_USERS_2001 // 4, p=list(HEROIN_2001.values()))
    people = population(rng, len(rates), "th", 2001, women=0.04)
    entity, dates = visits(rng, rng.poisson(rates), "2001-10-01", days=92)
    fields = ("forename", "surname", "sex", "birth_date", "national_id", "date")
    register = Register(faulty=0.1, ids=0.85, fields=fields)
    return {"treatment": written(rng, people, entity, dates, register)}


def thailand_2005(seed):
    """The heroin users of 2005, with no names: each keeps a hospital number for life."""
    rng = np.random.default_rng(seed)
    table = pd.read_csv(HERE / "tables/thailand-heroin-2005.csv")
    episodes = rng.permutation(np.repeat(table["episodes"], table["count"]))
    people = population(rng, len(episodes), "th", 2005, women=0.08)
    entity, dates = visits(rng, episodes, "2005-01-01", days=365)
    register = Register(**FAULTLESS, fields=("sex", "birth_date", "district", "date"))
    numbers = 10_000 + rng.choice(90_000, len(episodes), replace=False)
    frame = written(rng, people, entity, dates, register)
    frame.insert(0, "hospital_number", numbers[entity])
    return {"treatment": frame}


def rotterdam_2003(seed):
    """Each year's clients come from one population, so many return in another year."""
    rng = np.random.default_rng(seed)
    table = pd.read_csv(HERE / "tables/rotterdam-frequencies.csv")
    people = population(rng, 3_200, "nl", 2003, women=0.2)
    years = []
    for year, counts in table.groupby("year"):
        seen = np.repeat(counts["episodes"].str.rstrip("+").astype(int), counts["count"])
        episodes = rng.permutation(np.pad(seen, (0, len(people) - len(seen))))
        episodes += (episodes == 3) & (rng.random(len(people)) < 0.2)
        years.append(visits(rng, episodes, f"{year}-01-01", days=365))
    entity, dates = map(np.concatenate, zip(*years, strict=True))
    # The programme checked every client's number, so only names are ever misspelt.
    misspelling = dict.fromkeys(FAULT_WEIGHTS, 0) | {"typo": 1, "sound_alike": 1}
    fields = ("forename", "surname", "birth_date", "national_id", "date")
    register = Register(faulty=0.05, faults=misspelling, ids=1, birth_dates=1, fields=fields)
    return {"screening": written(rng, people, entity, dates, register)}


def prague_2011(seed):
    """Table 6's coded clients, each with a code of their own, and the clients who gave none."""
    rng = np.random.default_rng(seed)
    table = pd.read_csv(HERE / "tables/prague-coded.csv")
    survey = pd.read_csv(HERE / "tables/prague-survey.csv", index_col="list")
    histories = table.loc[table.index.repeat(table.pop("count"))].astype(bool)
    clients = coded_clients(rng, len(histories))
    lists = {}
    for name, (surveyed, coded) in survey.iterrows():
        own = clients[histories[name].to_numpy()]
        uncoded = round(len(own) * surveyed / coded) - len(own)
        if name == "cc_dropin":
            # One service keeps names, from which the study builds the same codes.
            frame = own.drop(columns=["code", "entity"])
            anonymous = pd.DataFrame({"sex": rng.choice(own["sex"], uncoded)})
        else:
            frame = own[["code", "sex"]]
            anonymous = pd.DataFrame({"code": "XXX00XXX00", "sex": rng.choice(own["sex"], uncoded)})
        lists[name] = pd.concat([frame, anonymous]).sample(frac=1, random_state=rng)
    return lists


def coded_clients(rng, count):
    """Czech clients whose codes all differ, as those in a table of codes do."""
    people = population(rng, 2 * count, "cs", 2011, women=0.3)
    entity, dates = visits(rng, np.ones(len(people), dtype=int), "2011-01-01", days=365)
    register = Register(**FAULTLESS, fields=("mother_forename", "forename", "birth_date", "sex"))
    clients = written(rng, people, entity, dates, register).astype(object)
    mother, own = (
        clients[field].str.normalize("NFKD").str.replace("[^A-Za-z]", "", regex=True).str.upper()
        for field in ("mother_forename", "forename")
    )
    born = clients["birth_date"]
    clients["code"] = mother.str[:3] + born.str[8:] + own.str[:3] + born.str[5:7]
    return clients.drop_duplicates("code").head(count)


def population(rng, count, locale, year, *, women):
    language = get_language(locale, borrowed_names=False)
    return draw_people(rng, count, language, year=year, women=women, siblings=0.05, twins=0.02)


def visits(rng, episodes, first_day, *, days):
    """The person and date of each episode, in order of date. Nobody comes twice on one day."""
    entity = np.repeat(np.arange(len(episodes)), episodes)
    day = np.concatenate([rng.choice(days, times, replace=False) for times in episodes])
    order = np.argsort(day, kind="stable")
    return entity[order], from_days(day_number(first_day) + day[order])


def written(rng, people, entity, dates, register):
    rows = record(rng, people, entity, dates, register)
    return write_rows(rng, rows, people.language, register.fields, untidy=False)


STUDIES = {
    make.__name__.replace("_", "-"): make
    for make in (bangkok_1991, bangkok_2001, thailand_2005, rotterdam_2003, prague_2011)
}


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=HERE / "synthetic")
    options = parser.parse_args(arguments)
    if unknown := [study for study in options.studies if study not in STUDIES]:
        parser.error(f"there is no study {unknown[0]}: choose from {', '.join(STUDIES)}")
    for study in options.studies or STUDIES:
        folder = options.out / study
        folder.mkdir(parents=True, exist_ok=True)
        for name, frame in STUDIES[study](options.seed).items():
            # The folder's name says that the records are synthetic, once for all rows.
            rows = frame.drop(columns="note", errors="ignore")
            rows.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
            print(f"{folder / name}.csv: {len(rows):,} synthetic rows")


if __name__ == "__main__":
    main()
