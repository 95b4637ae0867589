"""Prints figures as Markdown tables."""

from collections.abc import Callable, Sequence
from statistics import geometric_mean, median

from .harness import REFERENCE, Figures


def duration(seconds: float) -> str:
    for unit, scale in (('s', 1), ('ms', 1e-3), ('µs', 1e-6)):
        if seconds >= scale:
            return f'{seconds / scale:.3g} {unit}'
    return f'{seconds * 1e9:.0f} ns'


def size(count: float) -> str:
    return f'{count / 1e6:.2f} MB' if count >= 1e5 else f'{count:,.0f} B'


def ratio(value: float) -> str:
    return f'{value:.2f}x'


def print_table(title: str, note: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ['-' * widths[0], *('-' * (width - 1) + ':' for width in widths[1:])]
    print(f'\n### {title}\n\n{note}\n')
    for label, *cells in (header, rule, *rows):
        print(f'| {" | ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])} |', flush=True)


def print_figures(title: str, note: str, rows: dict[str, Figures], show: Callable[[float], str]) -> None:
    """One row per entry that was measured, and one column per engine."""
    rows = {label: figures for label, figures in rows.items() if figures}
    if rows:
        engines = list(next(iter(rows.values())))
        print_table(title, note, ['', *engines], [[label, *map(show, row.values())] for label, row in rows.items()])


def print_sizes(title: str, note: str, rows: dict[str, Figures]) -> None:
    """Bytes, each with its ratio to pydantic-core's."""

    def with_ratios(row: Figures) -> dict[str, str]:
        return {
            engine: size(count) + (f' ({ratio(count / row[REFERENCE])})' if REFERENCE in row.keys() - {engine} else '')
            for engine, count in row.items()
        }

    print_figures(title, note, {label: with_ratios(row) for label, row in rows.items()}, str)


def print_speeds(
    title: str, note: str, rows: dict[str, Figures], groups: Sequence[str] = (), uncounted: Sequence[str] = ()
) -> None:
    """Times, and speed-ups over pydantic-core with summaries: overall, and of the rows in each group."""
    rows = {label: figures for label, figures in rows.items() if figures}
    engines = list(next(iter(rows.values()), ()))
    others = [engine for engine in engines if engine != REFERENCE]
    if REFERENCE not in engines or not others:
        return print_figures(title, note, rows, duration)
    gains = {label: {engine: row[REFERENCE] / row[engine] for engine in others} for label, row in rows.items()}
    lines = [
        [label, duration(row[REFERENCE]), *(f'{duration(row[e])} ({ratio(gains[label][e])})' for e in others)]
        for label, row in rows.items()
    ]
    gains = {label: gain for label, gain in gains.items() if label not in uncounted}
    note += ''.join(f' The means leave out {label}.' for label in uncounted if label in rows)
    summaries = [(f'geometric mean, {group}', geometric_mean, group) for group in groups]
    summaries += [('**geometric mean**', geometric_mean, ''), ('**median**', median, ''), ('**worst**', min, '')]
    for caption, summarize, group in summaries:
        if members := [gain for label, gain in gains.items() if label.endswith(group)]:
            lines.append([caption, '', *(ratio(summarize([gain[e] for gain in members])) for e in others)])
    print_table(title, f'{note} In brackets: the speed-up over {REFERENCE}.', ['', *engines], lines)
