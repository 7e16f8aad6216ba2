"""The commands, and how each way of failing becomes one line and an exit status."""

import logging
from typing import Annotated

import typer

from plugwire.cli import log, output
from plugwire.cli.commands import (
    devices,
    export,
    import_lanes,
    inspect,
    layout,
    plugins,
    record,
    render,
    serve,
    token,
    transport,
    values,
    watch,
)
from plugwire.cli.repeated_flags import Command
from plugwire.cli.signals import StoppedError
from plugwire.errors import PlugwireError

app = typer.Typer(add_completion=False, rich_markup_mode=None)
for command in (serve.serve, render.render, plugins.plugins, inspect.inspect, devices.devices):
    app.command()(command)
app.command()(values.get)
app.command("set", context_settings=values.SET_SETTINGS)(values.set_value)
app.command()(watch.watch)
app.command()(transport.play)
app.command()(transport.stop)
app.command()(record.record)
app.command("import")(import_lanes.import_lanes)
app.command()(export.export)
app.command()(layout.layout)
app.command()(token.token)
for registered in app.registered_commands:
    registered.cls = Command


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """A headless plug-in host that browsers, tablets and scripts play together."""
    if version:
        from importlib import metadata

        output.say(f"plugwire {metadata.version('plugwire')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())
    else:
        log.start()


def run() -> int:
    try:
        return typer.main.get_command(app).main(prog_name="plugwire", standalone_mode=False) or 0
    except StoppedError as stop:
        return stop.status
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        cure = f"see `{context.command_path if context else 'plugwire'} --help`"
        return _fail(f"{error.format_message().rstrip('.')}; {cure}", status=2)
    except PlugwireError as error:
        return _fail(str(error))
    except Exception as error:
        logging.getLogger(__name__).exception("The command failed")
        return _fail(f"{type(error).__name__}: {error}; the details are in {log.path()}")


def _fail(message: str, status: int = 1) -> int:
    output.warn(f"plugwire: {message}")
    return status
