"""examples/streamed_plan.py reads server-sent events from its own server, on either engine."""

import os
from pathlib import Path

import pytest
from engines import run_on

EXAMPLE = Path(__file__).parents[2] / 'examples/streamed_plan.py'


@pytest.mark.parametrize('engine', ['tamis', 'pydantic-core'])
def test_the_plan_shows_while_it_arrives(engine):
    program = f"import runpy; runpy.run_path({str(EXAMPLE)!r}, run_name='__main__')"
    *drafts, plan = run_on(engine, program, env={**os.environ, 'PYTHONUTF8': '1', 'TAMIS_ENGINE': ''}).splitlines()
    assert plan.startswith("Plan(title='A day in Malmö', day=datetime.date(2026, 5, 2), steps=[Travel(")
    assert drafts[-1] == 'A day in Malmö | 2026-05-02 | to Malmö C in 25 min | see Malmöhus Castle'
    assert len({draft.partition(' | ')[0] for draft in drafts}) >= 5
    assert any('in ? min' in draft for draft in drafts)
    assert not any('in 2 min' in draft for draft in drafts)
