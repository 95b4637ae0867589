"""Decides what a recorded call shows: agreement, differences, or nothing.

A copy may fail to behave like its original, or the clock may have moved on. So no difference counts until a control
run, the same replay on the reference, has given the recorded outcome.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from .._core import DepartureLog
from .departures import REPORTED, labelled
from .differences import ABSENT, Differ, Difference, errors_of, normalized
from .engines import REFERENCE, TAMIS, Unrepeatable
from .recording import Recording
from .replay import Replay
from .sandbox import Sandbox

_UNFAITHFUL = 'pydantic-core itself answers otherwise on a copy of the input'
_ALL_DEPARTURES = frozenset(REPORTED)

_control = Sandbox(REFERENCE)


@cache
def _tamis(suspended: frozenset[str]) -> Sandbox:
    """Some departures are settled when a schema is built, so each set of suspended ones needs its own builds."""
    return Sandbox(TAMIS, suspended)


class Times(NamedTuple):
    """Nanoseconds in each engine."""

    reference: int
    tamis: int


class Verdict(NamedTuple):
    differences: list[Difference]
    # None if the engines did different work.
    times: Times | None


def judge(recording: Recording, *, is_cold: bool) -> Verdict:
    """Raises `Unrepeatable` if the call shows nothing. `is_cold` says that tamis has had little work lately."""
    if recording.skip_reason is not None:
        raise Unrepeatable(recording.skip_reason)
    differences, replay = _compare(recording, _tamis(frozenset()))
    if differences:
        return Verdict(_explained(differences, recording), None)
    return Verdict([], _times(replay, is_cold))


def _times(replay: Replay, is_cold: bool) -> Times:
    def again(sandbox: Sandbox) -> int:
        return Replay(sandbox, replay.recording).run(**_quietly(replay.recording)).stopwatch.engine

    # A cold call pays for what the engine sets up on first use, as the program's other calls did for the reference.
    tamis = again(replay.sandbox) if is_cold else replay.stopwatch.engine
    if not any(facts.skews_time for facts in replay.rebuilder.classes):
        return Times(replay.recording.stopwatch.engine, tamis)
    # The program's call also ran Python code that stub classes lack, such as SQLModel's `__new__`.
    return Times(min(again(_control) for _ in range(1 + is_cold)), tamis)


def _explained(differences: list[Difference], recording: Recording) -> list[Difference]:
    """Sorts the differences into those of each departure and the faults.

    With all departures suspended, whatever still differs is a fault. What differs besides when one departure is let
    through is that departure's.
    """
    faults, met = _while_suspended(_ALL_DEPARTURES, recording)
    places = {(fault.kind, fault.path) for fault in faults}
    deliberate = [
        difference._replace(departure=REPORTED[name])
        for name in sorted(met & _ALL_DEPARTURES)
        for difference in _while_suspended(_ALL_DEPARTURES - {name}, recording)[0]
        if (difference.kind, difference.path) not in places
    ]
    # A fault may not show a second time.
    return deliberate + labelled(faults if deliberate else faults or differences, recording)


def _while_suspended(suspended: frozenset[str], recording: Recording) -> tuple[list[Difference], set[str]]:
    """The differences, and the departures that the engine may have come to."""
    sandbox = _tamis(suspended)
    with DepartureLog(suspended) as log:
        differences, _ = _compare(recording, sandbox)
    return differences, sandbox.departures_in_builds.union(log.met)


def _compare(recording: Recording, sandbox: Sandbox) -> tuple[list[Difference], Replay]:
    # A warning would reach the program. So a dump is repeated with warnings as errors, and if need be without them.
    quietly = _quietly(recording)
    first = replay = Replay(sandbox, recording).run(**({'warnings': 'error'} if quietly else {}))
    if quietly and not first.agrees:
        replay = Replay(sandbox, recording).run(**quietly)
    if replay.skip_reason is not None:
        raise Unrepeatable(replay.skip_reason)
    if replay.differences:
        return _confirmed(replay), replay
    return [*_in_warnings(first)] if quietly else [*_in_error_texts(replay)], replay


def _quietly(recording: Recording) -> dict[str, Any]:
    """The keywords that keep a call from warning, if it may."""
    if not recording.function.startswith('SchemaSerializer'):
        return {}
    setting = recording.keywords().get('warnings', True)
    return {'warnings': False} if setting is True or setting == 'warn' else {}


def _confirmed(replay: Replay) -> list[Difference]:
    recording = replay.recording
    assert recording.call.outcome is not None
    # A second panic would print its message again.
    if type(getattr(recording.call.outcome.value, 'source', None)).__name__ == 'PanicException':
        return [Difference('outcome', recording.call.outcome.value, replay.outcome and replay.outcome.value)]
    control = Replay(_control, recording).run(**_quietly(recording))
    if control.agrees:
        return replay.differences
    if control.rebuilder.has_reordered and _end_alike(control, replay):
        return []
    raise Unrepeatable(control.skip_reason or _UNFAITHFUL)


def _end_alike(control: Replay, replay: Replay) -> bool:
    """Whether both engines got through a call without hooks, and with the same outcome."""
    if control.outcome is None or replay.outcome is None or control.recording.call.inner:
        return False
    differ = Differ({})
    differ.outcomes(control.outcome, replay.outcome)
    return not differ.found


def _in_warnings(replay: Replay) -> Iterator[Difference]:
    control = Replay(_control, replay.recording).run(warnings='error')
    if control.skip_reason is None and replay.skip_reason is None:
        expected, actual = _warning_lines(control), _warning_lines(replay)
        if sorted(expected) != sorted(actual) if control.rebuilder.has_reordered else expected != actual:
            yield Difference('warnings', '\n'.join(expected) or ABSENT, '\n'.join(actual) or ABSENT)


def _warning_lines(replay: Replay) -> list[str]:
    if replay.agrees or replay.outcome is None or not replay.outcome.was_raised:
        return []
    return normalized(str(replay.outcome.value.source)).splitlines()


def _in_error_texts(replay: Replay) -> Iterator[Difference]:
    """Printing the program's own error would run the `__repr__` of its input, so the control's stands for it."""
    assert replay.outcome is not None
    if not errors_of(replay.outcome.value) or not replay.outcome.was_raised:
        return
    control = Replay(_control, replay.recording).run()
    if not control.agrees or control.outcome is None:
        return
    errors = control.outcome.value.source, replay.outcome.value.source
    for kind, show in (('error text', str), ('error JSON', lambda error: error.json())):
        texts = []
        for error in errors:
            try:
                texts.append(normalized(show(error)))
            except (Exception, Unrepeatable):
                # It would run the input's own code, or JSON cannot hold the input. The program may never ask for it.
                break
        if len(set(texts)) > 1:
            yield Difference(kind, texts[0], texts[1])
