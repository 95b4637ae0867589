"""Measures tamis beside pydantic-core and msgspec, and prints Markdown tables.

The tamis that is measured is the one that this Python imports, so PYTHONPATH can choose a build.
"""

import argparse
import importlib
import os
import platform
import re
import sys
from importlib import metadata
from pathlib import Path

from . import worker
from .harness import ENGINES, Bench, Repeater

# Each is a module of this package with a function `report(bench)`.
SECTIONS = (
    'throughput',
    'published',
    'hooks',
    'requests',
    'everyday',
    'start_up',
    'variety',
    'unions',
    'memory',
    'scaling',
    'sweep',
    'threads',
    'streaming',
    'csv_files',
    'drafts',
    'explaining',
    'patches',
    'sorted_dumps',
)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog='python -m benches', description=__doc__)
    parser.add_argument(
        '--data', type=Path, help='a folder that holds citm_catalog.json, canada.json and perhaps twilio_openapi.json'
    )
    parser.add_argument('--sections', nargs='+', choices=SECTIONS, default=SECTIONS)
    parser.add_argument('--engines', nargs='+', choices=ENGINES, default=ENGINES)
    parser.add_argument(
        '--only',
        type=re.compile,
        default='',
        metavar='REGEX',
        help="measure the jobs whose name matches, such as 'throughput/records/validate_json' or '/to_json'",
    )
    parser.add_argument('--large-file', type=float, default=0, metavar='GB', help='also stream files of this size')
    parser.add_argument('--rounds', type=int, default=9, help='turns that each engine gets at each job (default: 9)')
    parser.add_argument(
        '--repeat',
        type=int,
        metavar='N',
        help='for a profiler: measure nothing, and run each chosen job N times in this process on the one engine',
    )
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error('--rounds must be at least 1')
    if options.repeat is not None and len(options.engines) != 1:
        parser.error('--repeat needs one engine, such as --engines tamis')
    for name in ('citm_catalog.json', 'canada.json') if options.data else ():
        if not (options.data / name).is_file():
            parser.error(f'{options.data / name} does not exist')
    return options


def describe_machine() -> str:
    cpu_info = Path('/proc/cpuinfo')
    model = re.search(r'model name\s*: (.*)', cpu_info.read_text()) if cpu_info.exists() else None
    return f'{model[1] if model else platform.machine()}, {os.cpu_count()} cores, {platform.system()}'


def main() -> None:
    options = parse_options()
    if options.repeat is not None:
        worker.use_engine(options.engines[0])
        bench = Repeater(options)
    else:
        bench = Bench(options)
        print(f'CPython {platform.python_version()}, pydantic {metadata.version("pydantic")}; {describe_machine()}.\n')
        for engine in bench.engines:
            print(f'- {engine}: {bench.call(engine, worker.describe_engine)}')
    with bench:
        for section in options.sections:
            importlib.import_module(f'.{section}', __package__).report(bench)
    if not bench.chosen:
        sys.exit(f'No job matches {options.only.pattern!r}.')


if __name__ == '__main__':
    main()
