"""The contract holds at every cut of generated documents. TAMIS_DRAFT_SEEDS sets how many types are tried."""

import os
import random
from collections import Counter

import pytest
from pydantic import TypeAdapter

from .generate import Generator
from .support import fed, leads_to, shows_all_of, verdict

SEEDS = int(os.environ.get('TAMIS_DRAFT_SEEDS', 120))
# These stand in for the errors of the items inside, or hold an input that is whole only later.
SETTLED_AT_THE_END = ('too_long', 'union_tag_invalid')


def described(errors):
    return sorted(repr({**details, 'ctx': None}) for details in errors if details['type'] != 'missing')


def is_foreseen(early, errors):
    return any(
        described([early]) == described([final])
        or (final['type'] in SETTLED_AT_THE_END and early['loc'][: len(final['loc'])] == final['loc'])
        or (early['type'] == 'too_short' and final['loc'][: len(early['loc'])] == early['loc'])
        for final in errors
    )


def check_document(generator, adapter, text, tally):
    data = text.encode()
    generator.calls = 0
    value, error = verdict(adapter.validate_json, data)
    errors, plain_calls = error.errors() if error else [], generator.calls

    generator.calls = generator.model_calls = 0
    validator = fed(adapter)
    steps = []
    for cut in range(1, len(data) + 1):
        validator.feed(data[cut - 1 : cut])
        draft = validator.draft()
        steps.append((draft, repr(draft), validator.errors()))
    assert generator.model_calls == 0
    assert generator.calls <= plain_calls or any(details['type'] == 'too_long' for details in errors)
    ours, our_error = verdict(validator.finish)
    assert ours == value
    assert str(our_error) == str(error)
    assert error is None or described(our_error.errors()) == described(errors)

    previous = None
    for cut, (draft, as_handed_out, found) in enumerate(steps, 1):
        assert repr(draft) == as_handed_out
        assert previous is None or leads_to(previous, draft)
        assert error or draft is None or leads_to(draft, value)
        assert all(is_foreseen(details, errors) for details in found)
        tally['drafts'] += draft is not previous
        previous = draft
        if generator.rng.random() < 0.03:
            at_once = fed(adapter, data[:cut])
            assert (at_once.draft(), described(at_once.errors())) == (draft, described(found))
            assert at_once.cut_short or cut >= len(data) - 1 or text[0] not in '[{"'

    if not generator.may_wait:
        assert error or shows_all_of(previous, value)
        if not any(details['type'] in ('too_long', 'missing') for details in errors):
            assert described(found) == described(errors)
    tally['valid' if error is None else 'invalid'] += 1


@pytest.mark.parametrize('first_seed', range(0, SEEDS, 60))
def test_the_contract(first_seed):
    tally = Counter()
    for seed in range(first_seed, first_seed + 60):
        generator = Generator(random.Random(seed))
        kind = generator.kind(depth=3)
        adapter = TypeAdapter(kind.annotation)
        for generator.spoil_rate in (0, 0, 0.1, 0.25):
            text = generator.text(kind)
            try:
                check_document(generator, adapter, text, tally)
            except AssertionError as failure:
                raise AssertionError(f'seed {seed}: {text}') from failure
    assert tally['valid'] > 100 and tally['invalid'] > 20 and tally['drafts'] > 500, tally
