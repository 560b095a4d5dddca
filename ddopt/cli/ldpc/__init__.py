"""The commands under `ddopt ldpc`."""

from typing import Any

import typer

from ddopt.cli.ldpc import building, coding, designing, publishing, simulating

app = typer.Typer(no_args_is_help=True, help="Design, build, use and simulate LDPC codes.")
_COMMANDS: list[Any] = [
    designing.design,
    designing.analyze,
    building.build,
    building.catalog,
    coding.encode,
    coding.decode,
    simulating.simulate,
    publishing.compare,
    publishing.table,
]
for _command in _COMMANDS:
    app.command()(_command)
