"""The command line's own description of itself."""

import typer

from basinwave.cli.app import build


def _walk(command, words):
    yield " ".join(words), command
    for name, inner in getattr(command, "commands", {}).items():
        yield from _walk(inner, (*words, name))


EVERY_COMMAND = dict(_walk(typer.main.get_command(build()), ()))
LEAVES = {name: c for name, c in EVERY_COMMAND.items() if not hasattr(c, "commands")}


def options(command):
    return {p.opts[0]: p for p in command.params if p.param_type_name == "option"}
