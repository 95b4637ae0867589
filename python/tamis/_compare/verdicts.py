"""Decides what a recorded call shows: agreement, differences, or nothing.

A copy may fail to behave like its original, or the clock may have moved on. So no difference counts until a control
run, the same replay on the reference, has given the recorded outcome.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from .differences import ABSENT, Differ, Difference, errors_of, normalized
from .engines import REFERENCE, TAMIS, Unrepeatable
from .recording import Recording
from .replay import Replay
from .sandbox import Sandbox

_UNFAITHFUL = 'pydantic-core itself answers otherwise on a copy of the input'

_tamis = Sandbox(TAMIS)
_control = Sandbox(REFERENCE)


class Verdict(NamedTuple):
    differences: list[Difference]
    # Nanoseconds in tamis, or None if they cannot be set against the reference's.
    time: int | None


def judge(recording: Recording) -> Verdict:
    """Raises `Unrepeatable` if the call shows nothing."""
    if recording.skip_reason is not None:
        raise Unrepeatable(recording.skip_reason)
    # A warning would reach the program. So a dump is repeated with warnings as errors, and if need be without them.
    warns = _may_warn(recording)
    first = replay = Replay(_tamis, recording).run(**({'warnings': 'error'} if warns else {}))
    quietly = {'warnings': False} if warns else {}
    if warns and not first.agrees:
        replay = Replay(_tamis, recording).run(**quietly)
    if replay.skip_reason is not None:
        raise Unrepeatable(replay.skip_reason)
    if replay.differences:
        return Verdict(_confirmed(replay, quietly), None)
    skews_time = any(facts.skews_time for facts in replay.rebuilder.classes)
    differences = [*_in_warnings(first)] if warns else [*_in_error_texts(replay)]
    return Verdict(differences, None if skews_time else replay.stopwatch.engine)


def _may_warn(recording: Recording) -> bool:
    if not recording.function.startswith('SchemaSerializer'):
        return False
    setting = recording.keywords().get('warnings', True)
    return setting is True or setting == 'warn'


def _confirmed(replay: Replay, overrides: dict[str, Any]) -> list[Difference]:
    recording = replay.recording
    assert recording.call.outcome is not None
    # A second panic would print its message again.
    if type(getattr(recording.call.outcome.value, 'source', None)).__name__ == 'PanicException':
        return [Difference('outcome', recording.call.outcome.value, replay.outcome and replay.outcome.value)]
    control = Replay(_control, recording).run(**overrides)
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
                # The input has a stub, or JSON cannot hold it. The program may never ask for this text.
                break
        if len(set(texts)) > 1:
            yield Difference(kind, texts[0], texts[1])
