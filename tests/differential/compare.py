"""Runs a case on two sides and says how they differ."""

import re
from functools import partial
from typing import NamedTuple

from tamis._core import DepartureLog

from .case import Case
from .departures import EXCUSES, REWRITES, Excuse, Rewrite
from .describe import without_addresses
from .older_bugs import FIXED_BUGS
from .older_cores import CORE, can_be_compared, is_at_most
from .side import Side

# The departures from this core that the engine reports, and can suspend.
REPORTED = [name for name, _, last_core in DepartureLog.table() if last_core is None or is_at_most(last_core)]


class Difference(NamedTuple):
    case: Case
    aspect: str
    expected: dict[str, str]
    actual: dict[str, str]

    @property
    def kind(self) -> tuple[str, ...]:
        outcomes = self.expected['outcome'], self.actual['outcome']
        # Shrinking easily breaks a schema in some other way.
        complaints = [
            seen['str(error)'][-20:] for seen in (self.expected, self.actual) if 'building' in seen['outcome']
        ]
        return self.case.method, self.aspect, *outcomes, *complaints

    def __str__(self) -> str:
        lines = [str(self.case), f'# differs in: {self.aspect}']
        for name, seen in (('reference', self.expected), ('tamis', self.actual)):
            shown = seen.get(self.aspect)
            if self.aspect == 'outcome':
                shown = f'{shown} {seen.get("value") or seen.get("errors()") or seen.get("str(error)")}'
            lines.append(f'# {name + ":":10} {shown}'.replace('\n', '\\n'))
        return '\n'.join(lines).encode(errors='backslashreplace').decode()


class Verdict(NamedTuple):
    outcome: str
    difference: Difference | None
    departures: list[str]


def differing_aspects(expected, actual):
    return [
        aspect
        for aspect in {**expected, **actual}
        if expected.get(aspect) != actual.get(aspect)
        and without_addresses(expected.get(aspect, '')) != without_addresses(actual.get(aspect, ''))
    ]


class Comparison:
    def __init__(self, reference, candidate, **libraries):
        """`libraries` are further modules that the cases may name."""
        CORE.select()
        self.reference = Side(reference, libraries)
        self.new_candidate = partial(Side, candidate, libraries)
        self.candidate = self.new_candidate()

    def judge(self, case):
        """How the call ended on the reference, the difference that no departure explains, and those that were met."""
        expected, actual = self.reference.observe(case), self.candidate.observe(case)
        if expected == actual:
            return Verdict(expected['outcome'], None, [])
        aspects, met = self.unexcused(case, expected, actual)
        if aspects:
            actual, reported = self.without_departures(case, actual)
            aspects, met = self.unexcused(case, expected, actual)
            met += reported
        if not aspects:
            return Verdict(expected['outcome'], None, met)
        symptomatic = [*aspects, 'str(error)'] if 'outcome' in aspects else aspects
        shown = '\n'.join(seen.get(aspect, '') for seen in (expected, actual) for aspect in symptomatic)
        for bug in (*REWRITES, *FIXED_BUGS):
            if isinstance(bug, Rewrite) and re.search(bug.symptom, shown) and bug.without_trigger(case) != case:
                rest = self.judge(bug.without_trigger(case))
                if rest.difference is None:
                    return Verdict(expected['outcome'], None, [*met, bug.row, *rest.departures])
        # Any other aspect says more.
        aspect = min(aspects, key=lambda aspect: aspect == 'arguments after failing')
        return Verdict(expected['outcome'], Difference(case, aspect, expected, actual), met)

    def unexcused(self, case, expected, actual):
        """The aspects that differ and that no excuse covers, and the excuses that were needed."""
        aspects, met = differing_aspects(expected, actual), []
        for excuse in (*EXCUSES, *FIXED_BUGS):
            excused = excuse.aspects(case, expected, actual) if aspects and isinstance(excuse, Excuse) else ()
            if any(aspect in excused for aspect in aspects):
                aspects = [aspect for aspect in aspects if aspect not in excused]
                met.append(excuse.row)
        return aspects, met

    def without_departures(self, case, actual):
        """What tamis shows while its departures are suspended, and which of them it came to."""
        with DepartureLog(REPORTED) as log:
            suspended = self.new_candidate().observe(case)
        met = [name for name in log.met if name in REPORTED]
        # A fault that comes from earlier calls would also be gone on a new side.
        if not met or differing_aspects(actual, self.new_candidate().observe(case)):
            return actual, []
        return suspended, met

    def difference(self, case):
        return self.judge(case).difference if can_be_compared(case) else None
