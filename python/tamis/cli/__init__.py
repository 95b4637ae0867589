"""The `tamis` command. Each module of this package registers its own subcommands."""

import argparse
from collections.abc import Sequence

from . import bench, check, compare, environment, run, status


class _ShowVersion(argparse.Action):
    """The version comes from the extension, which `disable` must work without."""

    def __call__(self, parser: argparse.ArgumentParser, *unused: object, **options: object) -> None:
        from .. import __version__

        print(f'tamis {__version__}')
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs one subcommand and returns the exit status."""
    parser = argparse.ArgumentParser(prog='tamis', description='A faster engine for pydantic.')
    parser.add_argument('--version', action=_ShowVersion, nargs=0, help="show tamis's version and exit")
    # A subcommand sets the default `run`: a function from the parsed options to the exit status.
    commands = parser.add_subparsers(title='commands', metavar='COMMAND', required=True)
    for module in (compare, bench, run, environment, status, check):
        module.register(commands)
    options, rest = parser.parse_known_args(arguments)
    # argparse takes a list of files in one piece only, but people put options among them.
    if rest and hasattr(options, 'files') and all(name == '-' or not name.startswith('-') for name in rest):
        options.files += rest
    elif rest:
        parser.error(f'unrecognized arguments: {" ".join(rest)}')
    exit_status: int = options.run(options)
    return exit_status
