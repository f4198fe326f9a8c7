"""The ``basinwave`` command: its parts, and how each kind of failure ends."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from .._core.errors import DISK_FULL, InputError, RunError
from .._version import __version__
from .analysis import group, printable

# Each module has register(app), which adds its commands.
_MODULES = ("demo", "records", "site", "motion", "attenuation", "array", "dispersion", "simulate")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"basinwave {__version__}")
        raise typer.Exit


def build() -> typer.Typer:
    """The whole command."""
    app = group(
        "Earthquake site response and wavefield analysis in sedimentary basins.\n\n"
        "Example: basinwave demo --out demo-results"
    )

    @app.callback()
    def root(
        version: Annotated[
            bool,
            typer.Option(
                "--version", callback=_show_version, is_eager=True, help="Show the version."
            ),
        ] = False,
    ) -> None:
        pass

    for name in _MODULES:
        import_module(f"{__package__}.{name}").register(app)
    return app


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Exit with 0 for a result, 2 for bad input, 1 for a failed run and 130 for Ctrl-C."""
    try:
        build()(arguments, prog_name="basinwave")
    except InputError as error:
        _stop(str(error), 2)
    except RunError as error:
        _stop(str(error), 1)
    except MemoryError:
        _stop("out of memory. Lower --jobs, or give less data at a time.", 1)
    except OSError as error:
        if error.errno in DISK_FULL:
            _stop(
                "the disk is full, so the results were not written. Free some space and run the "
                "same command again; earlier results and finished work are kept.",
                1,
            )
        if error.filename is None:
            raise
        _stop(f"{error.filename}: {error.strerror}. Check the path and its permissions.", 2)
    sys.exit(0)


def _stop(message: str, status: int) -> NoReturn:
    print(f"basinwave: {printable(message)}", file=sys.stderr)
    sys.exit(status)
