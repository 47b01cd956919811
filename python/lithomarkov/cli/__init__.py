"""The command line. Each command is the function `command` of the module of its name, imported only when run."""

import io
import sys
import warnings
from importlib import import_module
from typing import Any, NoReturn

import click

from .._files import protecting_inputs
from ..errors import InputError, InputWarning
from ._output import say

_COMMANDS = {
    "demo": "Run the main job on a synthetic site.",
    "classify": "Show the class that each description or code gets.",
    "analyze": "Markov statistics of a succession.",
    "strata": "Find the stratigraphic units in wells, and their picks.",
    "fit": "Fit a model to wells or a training image, and save it.",
    "simulate": "Make an ensemble from wells, a training image or a saved model.",
    "validate": "Score a method on held-out wells.",
    "export": "Convert an ensemble for another program.",
    "plot": "Draw a section, a map or a fence diagram, fit to print.",
    "drill": "Rank the places where a further hole would tell most.",
    "report": "Write a one-file HTML report of an ensemble.",
    "tprogs": "Run a T-PROGS parameter file.",
    "mpasim": "Run an MPASIM parameter file.",
}


def _read_config(context: click.Context, _: click.Parameter, path: str | None) -> None:
    if path is not None and not context.resilient_parsing:
        from .settings.read import apply_settings

        apply_settings(context, path)


_CONFIG = click.Option(
    ["--config"],
    metavar="FILE.toml",
    is_eager=True,
    expose_value=False,
    callback=_read_config,
    help="Take flags from this file. Those on the command line come first.",
)


def _with_config(command: click.Command) -> click.Command:
    if isinstance(command, click.Group):
        for inner in command.commands.values():
            _with_config(inner)
    elif _CONFIG not in command.params:
        command.params.append(_CONFIG)
    return command


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _with_config(import_module(f".{cmd_name}", __name__).command) if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args[:1] == ["--config"] and len(args) > 2 and args[2] in _COMMANDS:
            args = [args[2], *args[:2], *args[3:]]
        ctx.meta["arguments"] = list(args)  # For the results that record how they were made.
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # Not every terminal can show every label.
        shown = set()

        def show(message: Warning | str, *_: object, **__: object) -> None:
            if str(message) not in shown:
                shown.add(str(message))
                say(f"Note: {message}", err=True)

        with warnings.catch_warnings(), protecting_inputs():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show
            try:
                return super().invoke(ctx)
            except InputError as error:
                _fail(str(error))
            except MemoryError:
                _fail("The memory ran out. Use larger cells, a smaller area or fewer threads.")
            except BrokenPipeError:
                raise  # The reader has gone, as `head` does, and click ends quietly.
            except OSError as error:
                _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error}.")
            except KeyboardInterrupt as stop:
                say(" ".join(["\nStopped.", *getattr(stop, "__notes__", ())]), err=True)
                sys.exit(130)


def _fail(message: str) -> NoReturn:
    say(f"Error: {message}", err=True)
    sys.exit(2)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="lithomarkov")
def main() -> None:
    """Many equally likely facies models from boreholes or a training image."""
