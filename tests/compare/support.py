"""Runs a program under `tamis compare`, in a process of its own."""

import importlib.machinery
import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from engines import report_missing_reference

PROGRAMS = Path(__file__).parent / 'programs'
COMPARE = (sys.executable, '-m', 'tamis', 'compare')
BENCH = (sys.executable, '-m', 'tamis', 'bench')

if importlib.machinery.PathFinder.find_spec('pydantic_core') is None:
    report_missing_reference()


class Run(NamedTuple):
    status: int
    stdout: str
    stderr: str
    report: dict

    def differences(self, model):
        return [difference for difference in self.report['differences'] if difference['model'] == model]


def compare(folder, *arguments, options=(), cwd=PROGRAMS):
    """`arguments` are Python's."""
    report = folder / 'report.json'
    command = [*COMPARE, '--report', report, *options, '--', sys.executable, *arguments]
    done = subprocess.run(command, capture_output=True, encoding='utf-8', cwd=cwd)
    return Run(done.returncode, done.stdout, done.stderr, json.loads(report.read_text('utf-8')))
