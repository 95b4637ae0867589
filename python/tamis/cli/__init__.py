"""The `tamis` command. Each module of this package registers its own subcommands."""

import argparse
from collections.abc import Sequence

from .. import __version__
from . import check, environment


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs one subcommand and returns the exit status."""
    parser = argparse.ArgumentParser(prog='tamis', description='A faster engine for pydantic.')
    parser.add_argument('--version', action='version', version=f'tamis {__version__}')
    # A subcommand sets the default `run`: a function from the parsed options to the exit status.
    commands = parser.add_subparsers(title='commands', metavar='COMMAND', required=True)
    check.register(commands)
    environment.register(commands)
    options, rest = parser.parse_known_args(arguments)
    # argparse takes a list of files in one piece only, but people put options among them.
    if rest and hasattr(options, 'files') and all(name == '-' or not name.startswith('-') for name in rest):
        options.files += rest
    elif rest:
        parser.error(f'unrecognized arguments: {" ".join(rest)}')
    status: int = options.run(options)
    return status
