"""Adds up the tallies of a command's processes, and words the result."""

from __future__ import annotations

import os
from collections import Counter
from pathlib import Path
from typing import Any

from .loading import NO_PYTHON_SEEN
from .tally import Finding, Skip, Totals, read_entries, read_totals

_MOST_LINES = 20
_MOST_SKIPS = 5
# Fewer timed calls support no ratio, unless they are all the calls and took so many nanoseconds.
_LEAST_CALLS = 100
_LEAST_TIME = 5_000_000
_KINDS = {
    'value': 'the values differ',
    'type': 'the types differ',
    'fields-set': 'the sets of given fields differ',
    'outcome': 'one engine raises an error, and the other does not',
    'errors': 'the errors differ',
    'error text': 'the errors are printed differently',
    'error JSON': 'the errors are written to JSON differently',
    'warnings': 'the warnings differ',
    'bytes': 'the JSON differs',
    'hook calls': 'the engines call different hooks',
    'schema': 'tamis refuses the schema',
    'more than fit': 'there are more kinds than can be kept apart',
}


class Report:
    def __init__(self, folder: str, sample: float, processor_seconds: float) -> None:
        self.sample = sample
        self.totals = Totals()
        self.skipped: Counter[Skip] = Counter()
        self.counts: Counter[Finding] = Counter()
        examples: dict[Finding, Finding] = {}
        for path in sorted(Path(folder).iterdir()):
            content = path.read_bytes()
            self.totals = self.totals.plus(read_totals(content))
            for entry, count in read_entries(content):
                if isinstance(entry, Skip):
                    self.skipped[entry] += count
                else:
                    self.counts[examples.setdefault(entry.group(), entry)] += count
        # The system counts only the processes that were waited for, and the tallies only those that use pydantic.
        self.run_seconds = max(processor_seconds, self.totals.process_time / 1e9) - self.totals.overhead / 1e9

    def verdict(self) -> str:
        if any(finding.departure is None for finding in self.counts):
            return 'differs'
        return 'same' if self.totals.compared else 'nothing compared'

    def why_unreliable(self) -> str | None:
        """Why the timed calls cannot stand for all the program's calls, if they cannot."""
        totals = self.totals
        is_whole = self.sample == 1 and totals.reference_time >= _LEAST_TIME
        if not totals.tamis_time or not totals.reference_time or (totals.timed < _LEAST_CALLS and not is_whole):
            return 'too few calls were timed'
        if totals.untimed_time > totals.reference_time / 2:
            return 'over a third of it went to calls that differ or were not compared'
        if self.sample < 1 and totals.longest_time > totals.reference_time / 4:
            return 'one call took over a quarter of the time of the sample'
        return None

    def findings(self) -> list[tuple[Finding, int]]:
        """The unlisted ones first, and then the most frequent."""
        return sorted(self.counts.most_common(), key=lambda item: item[0].departure is not None)

    def share(self) -> float | None:
        """How much of the run's processor time went to pydantic-core, had it run without the comparison."""
        if not self.totals.reference_time or self.run_seconds <= 0:
            return None
        return min(1.0, self.totals.reference_time / 1e9 / self.sample / self.run_seconds)

    def to_json(self) -> dict[str, Any]:
        reasons: Counter[str] = Counter()
        for skip, count in self.skipped.items():
            reasons[skip.reason] += count
        return {
            'verdict': self.verdict(),
            'compared': self.totals.compared,
            'skipped': dict(reasons.most_common()),
            'skipped_calls': [_entry_to_json(skip, count) for skip, count in self.skipped.most_common()],
            'differences': [_finding_to_json(finding, count) for finding, count in self.findings()],
            'sample': self.sample,
            'time': {
                'reliable': self.why_unreliable() is None,
                'timed_calls': self.totals.timed,
                'pydantic_core_seconds': self.totals.reference_time / 1e9,
                'tamis_seconds': self.totals.tamis_time / 1e9,
                'run_seconds': self.run_seconds,
                'share_of_run': self.share(),
            },
        }

    def to_text(self) -> str:
        kinds = len(self.counts)
        found = f'{kinds:,} kind{"s" * (kinds != 1)} of difference' if kinds else 'no difference'
        heading = f'{_counted(self.totals.compared, "call")} compared, {self.skipped.total():,} not compared, {found}'
        lines = [f'tamis compare: {heading}' + (f' (in a sample of {self.sample * 100:g}%)' if self.sample < 1 else '')]
        for finding, count in self.findings()[:_MOST_LINES]:
            lines += _finding_lines(finding, count)
        if kinds > _MOST_LINES:
            lines.append(f'  {kinds - _MOST_LINES:,} more; --report FILE lists them all.')
        if any(finding.departure is None and finding.tamis is None for finding in self.counts):
            lines.append('  --show-values shows what each engine gave.')
        for skip, count in self.skipped.most_common(_MOST_SKIPS):
            lines += [f'  {_heading(skip, count)}', f'    not compared: {skip.reason}']
        if len(self.skipped) > _MOST_SKIPS:
            lines.append(f'  {len(self.skipped) - _MOST_SKIPS:,} more not compared; --report FILE lists them all.')
        if not self.totals.compared:
            return '\n'.join([*lines, f'  Nothing was compared, so this is no evidence for tamis. {self._why_none()}'])
        return '\n'.join(lines + self._time_lines())

    def _why_none(self) -> str:
        if not self.totals.process_time:
            return f'{NO_PYTHON_SEEN}.'
        if self.skipped:
            return 'No call could be repeated.'
        return 'No call fell into the sample.' if self.sample < 1 else 'The command validated and dumped nothing.'

    def _time_lines(self) -> list[str]:
        if reason := self.why_unreliable():
            return [f'  Time in the engine: no verdict, since {reason}. `tamis bench` measures the whole command.']
        reference, tamis, share = self.totals.reference_time, self.totals.tamis_time, self.share() or 0
        saving = share * (1 - tamis / reference)
        effect = f'save about {_percent(saving)}' if saving >= 0 else f'add about {_percent(-saving)}'
        return [
            f'  Time in the engine: {_duration(reference)} on pydantic-core, {_duration(tamis)} on tamis '
            f'({reference / tamis:.1f}x).',
            f"  That is {_percent(share)} of this run's processor time, so tamis would {effect}.",
        ]


def _heading(entry: Finding | Skip, count: int) -> str:
    place = f' at {_relative(entry.location)}' if entry.location else ''
    return f'{".".join(filter(None, (entry.model, entry.call)))}{place}, {_counted(count, "time")}'


def _finding_lines(finding: Finding, count: int) -> list[str]:
    path = f', at {finding.path}' if finding.path else ''
    hook = f', in a call of {finding.hook}' if finding.hook else ''
    lines = [f'  {_heading(finding, count)}{path}{hook}']
    listed = f'a listed departure: {finding.departure}'
    lines.append(f'    {listed if finding.departure else _KINDS[finding.kind]}')
    if finding.tamis is not None:
        lines += [f'    pydantic-core: {finding.pydantic_core}', f'    tamis:         {finding.tamis}']
    return lines


def _entry_to_json(entry: Finding | Skip, count: int) -> dict[str, Any]:
    return {**entry._asdict(), 'location': _relative(entry.location), 'count': count}


def _finding_to_json(finding: Finding, count: int) -> dict[str, Any]:
    left_out = ('pattern',) if finding.tamis is not None else ('pattern', 'pydantic_core', 'tamis')
    return {name: value for name, value in _entry_to_json(finding, count).items() if name not in left_out}


def _relative(location: str) -> str:
    return location.removeprefix(os.path.join(os.getcwd(), ''))


def _counted(count: int, noun: str) -> str:
    return f'{count:,} {noun}{"s" * (count != 1)}'


def _percent(share: float) -> str:
    return f'{share:.0%}' if share >= 0.02 else f'{share:.1%}'


def _duration(nanoseconds: int) -> str:
    scale, unit = (1e9, 's') if nanoseconds >= 1e9 else (1e6, 'ms')
    amount = nanoseconds / scale
    return f'{amount:,.{0 if amount >= 100 else 1 if amount >= 1 else 3}f} {unit}'
