"""Compares the cases of many seeds, and keeps one minimal example of each kind of difference."""

import re
from collections import Counter
from itertools import takewhile
from operator import eq

from .generate import cases_of
from .older_cores import CORE, can_be_compared
from .shrink import shrink

# Later differences on one schema nearly always repeat the first.
MOST_EXAMPLES_PER_SEED = 2


class Hunt:
    def __init__(self, comparison, most_examples=40):
        self.comparison = comparison
        self.most_examples = most_examples
        self.outcomes = Counter()
        self.dropped = 0
        self.excused = 0
        self.departures = Counter()
        self.symptoms = Counter()
        self.examples = {}

    @property
    def compared(self):
        return self.outcomes.total()

    @property
    def differing(self):
        return self.symptoms.total()

    def run(self, seed, only=''):
        examples_left = MOST_EXAMPLES_PER_SEED
        unbuilt = set()
        for case in cases_of(seed):
            owner = case.method.partition('.')[0]
            if owner in unbuilt or only not in case.method:
                continue
            if not can_be_compared(case):
                self.dropped += 1
                continue
            outcome, difference, departures = self.comparison.judge(case)
            if outcome.startswith('building'):
                unbuilt.add(owner)
            if outcome.startswith('preparing') and not difference:
                continue
            self.outcomes[outcome] += 1
            self.excused += bool(departures)
            self.departures.update(departures)
            if difference:
                key = symptom(difference)
                self.symptoms[key] += 1
                if self.symptoms[key] == 1 and examples_left and len(self.examples) < self.most_examples:
                    examples_left -= 1
                    smallest = shrink(difference, self.comparison)
                    self.examples.setdefault(kind(smallest), f'# seed {seed}\n{smallest}')

    def summary(self):
        lines = [
            f'{self.compared} calls compared with pydantic-core {CORE.version}, {self.differing} differ',
            f'  {self.excused} ({self.excused / max(1, self.compared):.1%}) agree only but for a listed departure',
            f'  {self.dropped} ({self.dropped / max(1, self.compared + self.dropped):.1%}) were left out for this core',
        ]
        lines += [f'  {count} on the reference: {outcome}' for outcome, count in self.outcomes.most_common(6)]
        lines += [f'  {count} explained by: {name}' for name, count in self.departures.most_common()]
        return '\n'.join(lines)


def symptom(difference):
    """A cheap guess at the kind, to avoid shrinking the same fault many times: the words where the texts part."""
    aspect = difference.aspect
    if aspect == 'outcome':
        texts = [
            seen.get('errors()') or seen.get('str(error)', '') for seen in (difference.expected, difference.actual)
        ]
        return aspect, *difference.kind[2:], *(re.sub(r'[^a-z_]', '', text[:32]) for text in texts)
    texts = [seen.get(aspect, '') for seen in (difference.expected, difference.actual)]
    start = sum(1 for _ in takewhile(bool, map(eq, *texts)))
    return aspect, *(re.sub(r'[^a-z_]', '', text[start : start + 12]) for text in texts)


def kind(difference):
    types = frozenset(re.findall(r"'type': '([\w-]+)'", difference.case.schema)) - {'any', 'int'}
    return *difference.kind[1:], difference.case.method.partition('.')[0], types or symptom(difference)
