"""Turns a function into a command with the options and the result folder that all share."""

import inspect
import re
import sys
from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from . import options

Command = Callable[..., None]

_READING = {
    "dt": options.Dt,
    "units": options.Units,
    "columns": options.Columns,
    "inventory": options.Inventory,
    "stations": options.Stations,
}


class _Leaf(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        """Typer's help, without the Python types that it puts after arguments."""
        return re.sub(r" <(list\[\w+\]|path|str)>", "", super().get_help(ctx))

    def get_short_help_str(self, limit: int = 45) -> str:
        return _first_paragraph(self.help)


class _Branch(TyperGroup):
    def get_short_help_str(self, limit: int = 45) -> str:
        return _first_paragraph(self.help)


class _Commands(typer.Typer):
    def command(self, name: str | None = None, **more: Any) -> Any:
        return super().command(name, **{"cls": _Leaf, **more})


def _first_paragraph(help: str | None) -> str:
    return (help or "").partition("\n\n")[0]


def group(help: str) -> typer.Typer:
    """A command that holds other commands."""
    return _Commands(
        cls=_Branch,
        help=help,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )


def printable(text: str) -> str:
    """Text that cannot steer a terminal, and that its encoding can show."""
    shown = "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return shown.encode(encoding, "replace").decode(encoding)


def analysis(
    name: str, *, example: str, reads: bool = False, heavy: bool = False
) -> Callable[[Command], Command]:
    """Decorate ``function(run, ...)``, whose other parameters are Typer's.

    ``name`` is the command as typed ("array scan") and ``example`` is a whole command line for
    its help. ``reads`` adds the options for reading records, and ``heavy`` adds --scheduler.
    The function's results are published when it returns.
    """
    added: dict[str, Any] = {"out": options.Out}
    added |= _READING if reads else {}
    added |= {"settings": options.SettingsFile, "jobs": options.Jobs}
    added |= {"scheduler": options.Scheduler} if heavy else {}
    flags = {"no_report": options.NoReport, "quiet": options.Quiet}

    def decorate(function: Command) -> Command:
        own = list(inspect.signature(function).parameters.values())[1:]

        def command(**given: Any) -> None:
            try:
                from .run import Run

                common = {key: given.pop(key) for key in added | flags}
                reading = {key: common.pop(key) for key in _READING if reads}
                with Run(name, reading=reading, flags=_flags(own), **common) as run:
                    function(run, **given)
            except KeyboardInterrupt:
                print(
                    "basinwave: interrupted. Run the same command to go on; earlier results and "
                    "finished work are kept.",
                    file=sys.stderr,
                )
                raise typer.Exit(130) from None

        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in own] + [
            inspect.Parameter(
                key,
                inspect.Parameter.KEYWORD_ONLY,
                default=False if key in flags else None,
                annotation=annotation,
            )
            for key, annotation in (added | flags).items()
        ]
        command.__dict__["__signature__"] = inspect.Signature(parameters)
        command.__annotations__ = {p.name: p.annotation for p in parameters}
        command.__name__ = function.__name__
        command.__doc__ = f"{inspect.getdoc(function)}\n\n\b\nExample:\n  {example}"
        return command

    return decorate


def _flags(parameters: list[inspect.Parameter]) -> dict[str, str]:
    """How each parameter is spelled on the command line."""
    spelled = {}
    for parameter in parameters:
        info = getattr(parameter.annotation, "__metadata__", [None])[0]
        if isinstance(info, typer.models.ArgumentInfo):
            spelled[parameter.name] = info.metavar or parameter.name.upper()
        elif isinstance(flag := getattr(info, "default", None), str):
            spelled[parameter.name] = flag
    return spelled
