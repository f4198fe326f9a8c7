"""Write docs/validation.md from the modules beside this one. It needs ../shared."""

import warnings
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
AREAS = {
    "records": "Records",
    "site_response": "Site response",
    "motion": "Strong motion",
    "array_analysis": "Arrays",
    "surface_waves": "Surface waves",
    "simulation": "Simulation",
}
OPENING = """\
# Validation

The papers', peers' and closed forms' numbers beside basinwave's. `make validation` computes this
page. It reads real recordings and published tables from the folder `../shared`, which is not part
of the project: the recordings belong to the networks that made them.
"""
CREDITS = """\
## Sources of the data

Recordings are by CIRES, II-UNAM, UAM, CICESE and SSN (Mexico); NIED (Japan); PEER, USGS, CGS, SCSN,
the University of Texas and Saint Louis University (United States); Natural Resources Canada; ITSAK;
KOERI; LMU Munich; and Korean networks.
"""


def section(module: str, title: str) -> str:
    rows = import_module(module).rows(ROOT.parent / "shared")
    cells = ([cell.replace("|", r"\|") for cell in row] for row in rows)
    lines = [f"## {title}", "", "| What | Reference | basinwave |", "|---|---|---|"]
    return "\n".join([*lines, *(f"| {' | '.join(row)} |" for row in cells), ""])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sections = [section(module, title) for module, title in AREAS.items()]
    page = "\n".join([OPENING, *sections, CREDITS])
    (ROOT / "docs" / "validation.md").write_text(page, encoding="utf-8")
