"""The `pra` command. Each module here is one command, and imports what it needs only when it runs."""

from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from pra.cli.running import outputs_kept_safe, run
from pra.version import __version__

_PANELS = {
    "Start here": ("serve", "init", "build", "forecast", "sweep", "compare", "audit"),
    "One auction in detail": ("check", "clear", "explain", "screen", "plot", "export_model"),
    "Decisions and later years": ("strategy", "retire", "elect", "outlook"),
    "Adequacy and demand curves": ("lole", "net_cone", "curves", "opt_out_adder"),
    "Energy": ("commit", "dispatch", "rents"),
}


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_flag_types(super().get_params(ctx))

    def invoke(self, ctx: Any) -> Any:
        if self.name == "serve":  # the page writes files for as long as it runs
            return super().invoke(ctx)
        with outputs_kept_safe(ctx.params):
            return super().invoke(ctx)


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_flag_types(super().get_params(ctx))


def _without_flag_types(parameters: list[Any]) -> list[Any]:
    """A flag takes no value, so its help shows no type."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = " "
    return parameters


app = typer.Typer(
    cls=_Group,
    help="Simulate MISO's Planning Resource Auction. Not affiliated with MISO.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for panel, commands in _PANELS.items():
    for name in commands:
        app.command(cls=_Command, rich_help_panel=panel)(getattr(import_module(f"pra.cli.{name}"), name))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"pra {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Options that come before a command."""


def main() -> None:
    run(app)
