"""The long mode: `python -m differential --cases 1000000`. A reported seed replays with `--seed N --seeds 1`."""

import argparse
import faulthandler
import importlib
import itertools
import sys

import pydantic_core

from .compare import Comparison
from .hunt import Hunt

PROGRESS_STEP = 50_000


def main():
    parser = argparse.ArgumentParser(prog='differential', description=__doc__)
    parser.add_argument('--cases', type=int, default=100_000, help='stop after comparing this many calls')
    parser.add_argument('--seed', type=int, default=0, help='the first seed; each gives one schema and its calls')
    parser.add_argument('--seeds', type=int, help='stop after this many seeds')
    parser.add_argument('--only', default='', help='compare only methods whose name has this, as "serializer.to_json"')
    parser.add_argument('--examples', type=int, default=40, help='the most kinds of difference to shrink and print')
    parser.add_argument('--engine', default='tamis', help='the module to compare with pydantic_core')
    options = parser.parse_args()

    faulthandler.enable()
    # Examples hold any character, and a pipe on Windows takes few.
    sys.stdout.reconfigure(errors='backslashreplace')
    hunt = Hunt(Comparison(pydantic_core, importlib.import_module(options.engine)), options.examples)
    printed = reported = 0
    seed = options.seed
    for seed in itertools.islice(itertools.count(options.seed), options.seeds):
        hunt.run(seed, options.only)
        for example in list(hunt.examples.values())[printed:]:
            print(example, end='\n\n', flush=True)
        printed = len(hunt.examples)
        if hunt.compared // PROGRESS_STEP > reported:
            reported += 1
            print(f'up to seed {seed}: {hunt.compared} cases, {hunt.differing} differ', file=sys.stderr)
        if hunt.compared >= options.cases:
            break
    print(f'seeds {options.seed} to {seed}: {hunt.summary()}')
    return 1 if hunt.differing else 0


sys.exit(main())
