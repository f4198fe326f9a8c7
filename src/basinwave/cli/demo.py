"""``basinwave demo``."""

from typing import TYPE_CHECKING

import typer

from .analysis import analysis

if TYPE_CHECKING:
    from .run import Run

_NOTICE = (
    "This data is synthetic. The stations' places and clay depths are those of Pontrelli (2019); "
    "the earthquakes, the records and the drift of the periods are made up. Do not use these "
    "numbers for design."
)
_TRANSECT = ("CO47", "SI53", "PE10", "VM29", "AU11", "CE32")


@analysis("demo", example="basinwave demo --out demo-results")
def demo(run: "Run") -> None:
    """Run site on a synthetic network of 60 Mexico City stations.

    The synthetic records are written to the folder "records" among the results.
    """
    from ..batch.demo import demo_files, demo_sites
    from ..simulate.demo_network import BEDROCK, CLAY
    from .site_run import SiteOptions, materials, run_site

    options = run.configure(
        SiteOptions,
        {"band_hz": (0.1, 10.0), "transect": _TRANSECT, **materials(CLAY, BEDROCK)},
    )
    for files in run.mapper("Synthetic records")(demo_files, demo_sites()):
        for name, content in files:
            run.file(f"records/{name}").write_bytes(content)
    run.publish_inputs()
    run.notes["synthetic"] = True
    run.say(_NOTICE)
    run_site(run, [run.out / "records"], options, notice=_NOTICE)


def register(app: typer.Typer) -> None:
    app.command()(demo)
