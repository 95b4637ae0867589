"""Runs the test suites of pydantic-core and pydantic on tamis, in an environment without pydantic-core.

    python tests/conformance/run.py                                          both suites
    python tests/conformance/run.py core tests/validators/test_int.py -x     pytest arguments follow the suite's name

It tests the extension that is already built in python/tamis, or the tamis on PYTHONPATH.
"""

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / '.build' / 'conformance'
ENVIRONMENT = BUILD / f'venv-{sys.version_info.major}.{sys.version_info.minor}{sys.abiflags}'
PYTHON = ENVIRONMENT / 'bin' / 'python'


@dataclass(frozen=True)
class Suite:
    distribution: str
    # The parts that do not exercise the engine.
    left_out: tuple[str, ...]

    @property
    def folder(self) -> Path:
        return BUILD / self.distribution


SUITES = {
    'core': Suite('pydantic_core-2.50.5', ('test_docstrings.py',)),
    'pydantic': Suite('pydantic-2.14.4', ('mypy', 'typechecking', 'benchmarks', 'test_docs.py')),
}


def pip(*arguments: str | Path) -> None:
    command = [PYTHON, '-m', 'pip', '--quiet', '--disable-pip-version-check', *arguments]
    subprocess.run(command, check=True, cwd=ROOT)


def prepare_environment() -> None:
    """Makes the environment anew whenever its list of packages, or the place of the checkout, has changed."""
    packages = re.findall(r'^conformance = \[.*?^\]', (ROOT / 'pyproject.toml').read_text(), re.M | re.S)
    wanted = hashlib.sha256(f'{packages}{ROOT}'.encode()).hexdigest()
    stamp = ENVIRONMENT / 'prepared'
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f'Preparing {ENVIRONMENT}', flush=True)
        subprocess.run([sys.executable, '-m', 'venv', '--clear', ENVIRONMENT], check=True)
        pip('install', 'pip>=25.1')
        pip('install', '--group', 'conformance')
        pip('install', '--no-deps', SUITES['pydantic'].distribution.replace('-', '=='))
        (site_packages,) = ENVIRONMENT.glob('lib/*/site-packages')
        (site_packages / 'tamis-checkout.pth').write_text(f'{ROOT / "python"}\n')
        stamp.write_text(wanted)
    # The switch for a whole environment, so that the processes that tests start get tamis too.
    subprocess.run([PYTHON, '-m', 'tamis', 'enable'], check=True, stdout=subprocess.DEVNULL)


def fetch_suites() -> None:
    """Keeps the tests and the pytest settings of each source distribution, and nothing else of it."""
    missing = [suite for suite in SUITES.values() if not suite.folder.exists()]
    if not missing:
        return
    print('Downloading the upstream tests', flush=True)
    BUILD.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
        pip('download', '--no-deps', '--require-hashes', '--requirement', HERE / 'sources.txt', '--dest', scratch)
        for suite in missing:
            wanted = (f'{suite.distribution}/tests/', f'{suite.distribution}/pyproject.toml')
            with tarfile.open(Path(scratch, f'{suite.distribution}.tar.gz')) as archive:
                members = [member for member in archive if member.isfile() and member.name.startswith(wanted)]
                archive.extractall(scratch, members, filter='data')
            shutil.move(Path(scratch, suite.distribution), suite.folder)


def run_suite(name: str, arguments: list[str]) -> int:
    suite = SUITES[name]
    command = [PYTHON, '-m', 'pytest', '-q', '--tb=short', '-p', 'expected_failures']
    command.append(f'--expected-failures={HERE / f"expected-failures-{name}.txt"}')
    command += [f'--ignore=tests/{part}' for part in suite.left_out]
    inherited = [os.path.abspath(path) for path in os.environ.get('PYTHONPATH', '').split(os.pathsep) if path]
    # Some upstream tests run only where `CI` is set.
    variables = {**os.environ, 'CI': 'true', 'PYTHONPATH': os.pathsep.join([*inherited, str(HERE)])}
    print(f'Running the tests of {suite.distribution}', flush=True)
    return subprocess.run([*command, *(arguments or ['--whole-suite'])], cwd=suite.folder, env=variables).returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument('suite', nargs='?', choices=SUITES)
    parser.add_argument('pytest_arguments', nargs=argparse.REMAINDER)
    options = parser.parse_args()
    prepare_environment()
    fetch_suites()
    statuses = [run_suite(name, options.pytest_arguments) for name in ([options.suite] if options.suite else SUITES)]
    return int(any(statuses))


if __name__ == '__main__':
    sys.exit(main())
