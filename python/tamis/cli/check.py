"""The arguments of `tamis check`. The work is in `_check`, which only this command loads."""

from __future__ import annotations

import argparse

_DESCRIPTION = """\
Validate the records of JSON, JSON Lines, CSV, YAML or TOML files against a
pydantic model, and point at the line and column of each error. Files may be
of any size, and compressed with gzip, bzip2, xz or zstd.
"""
_EPILOG = """\
examples:
  tamis check shop.models:Order orders.jsonl more/*.json.gz
  tamis check shop/models.py:Order exports 'logs/**/*.jsonl'
  tamis check shop.models:Order reply.json --at data.items --output good.jsonl --rejects bad.jsonl
  tamis check shop.models:Sale exports --suffix .csv --decimal ,

exit status: 0 if every record is valid, 1 for invalid data, 2 for a wrong call
or an unreadable file.
"""


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        'check',
        help='validate files against a model, and point at what is wrong',
        usage='%(prog)s [options] MODULE:MODEL FILE...',
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=_run)
    add = parser.add_argument
    add('target', metavar='MODULE:MODEL', help='the type of one record, imported from the current folder')
    add('files', metavar='FILE', nargs='+', help='a file, a folder to search or a quoted glob; - is standard input')
    add('-j', '--jobs', metavar='N', type=_positive, default=1, help='check in N processes; the report is the same')

    add = parser.add_argument_group('report').add_argument
    add('--format', choices=('text', 'json', 'github'), default='text', help='for people, programs or GitHub Actions')
    add('--summary-only', action='store_true', help='print the counts of errors, and not each one')
    add('--all-errors', action='store_true', help="show the errors of a union's every member, not only the nearest")
    add('--max-errors', metavar='N', type=_positive, help='stop after N errors')
    add('--rejects', metavar='FILE', help='write the bad records to FILE, in their own format')
    add('--output', metavar='FILE', help='write the valid records to FILE, as JSON Lines')

    add = parser.add_argument_group('input').add_argument
    add('--at', metavar='PATH', help='where the array of records is in each document, such as data.items')
    add(
        '--input-format',
        choices=('lines', 'array', 'document', 'documents', 'sequence', 'csv', 'tsv', 'yaml', 'toml'),
        help="how the records are written (default: tell from the content, or the name's suffix)",
    )
    add(
        '--suffix',
        action='append',
        type=_suffix,
        help="check a folder's files that end so, such as .csv, in place of its JSON; may be repeated",
    )
    add('--encoding', metavar='NAME', help='for a file in a legacy code page, such as cp1252')
    add('--max-record-bytes', metavar='N', type=_positive, help='refuse a longer record (default: 64 MiB)')

    add = parser.add_argument_group('CSV and TSV').add_argument
    add(
        '--delimiter',
        metavar='CHARACTER',
        type=_delimiter,
        help='between cells, or \\t (default: tell from the header)',
    )
    add('--columns', metavar='A,B', type=lambda names: names.split(','), help='the names, for a file without a header')
    add('--nulls', metavar='TEXT', action='append', default=[], help='a cell that stands for no value; may be repeated')
    add('--decimal', metavar='MARK', default='.', help='a comma, if numbers are written 2,50')

    add = parser.add_argument_group('validation').add_argument
    add('--strict', action='store_const', const=True, help='convert nothing, such as "1" to 1')
    add('--extra', choices=('allow', 'ignore', 'forbid'), help='what to do with keys that the model lacks')
    add('--by-name', action='store_const', const=True, help="accept a field's name as well as its alias")
    add('--context', metavar='JSON', type=_json, help='what validators get as info.context')


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'needs a whole number from 1, not {text!r}')
    return int(text)


def _suffix(text: str) -> str:
    return '.' + text.lower().lstrip('*.')


def _delimiter(text: str) -> str:
    """A tab is hard to type in a shell."""
    return '\t' if text in ('\\t', 'tab') else text


def _json(text: str) -> object:
    import json

    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise argparse.ArgumentTypeError(f'needs JSON, such as \'{{"currency": "EUR"}}\' ({error})') from None


def _run(options: argparse.Namespace) -> int:
    from .._check import run

    return run(options)
