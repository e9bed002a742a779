"""Write pseudopeople's sample census, social security and tax files to a folder.

Run it in an environment of its own, since pseudopeople pins other libraries:

    python -m venv .venv-pseudopeople && .venv-pseudopeople/bin/pip install pseudopeople
    .venv-pseudopeople/bin/python benchmarks/export_pseudopeople.py out/pseudopeople
"""

import sys
from pathlib import Path

import pseudopeople

FILES = {
    "census_2020": (pseudopeople.generate_decennial_census, 2020),
    "census_2030": (pseudopeople.generate_decennial_census, 2030),
    "social_security": (pseudopeople.generate_social_security, 2020),
    "tax": (pseudopeople.generate_taxes_w2_and_1099, 2020),
}

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name, (generate, year) in FILES.items():
        generate(year=year, seed=1).to_csv(folder / f"{name}.csv", index=False)
