"""Runs the test suites of pydantic-core and pydantic on tamis, in an environment without pydantic-core.

    python tests/conformance/run.py                                          both suites
    python tests/conformance/run.py core tests/validators/test_int.py -x     pytest arguments follow the suite's name
    python tests/conformance/run.py --pydantic 2.13.5                        those of an older release

It tests the extension that is already built in python/tamis, or the tamis on PYTHONPATH.
"""

import argparse
import fcntl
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


# The parts of each suite that do not exercise the engine.
LEFT_OUT = {
    'core': ('test_docstrings.py',),
    'pydantic': ('mypy', 'typechecking', 'benchmarks', 'test_docs.py'),
}
PROJECTS = {'core': 'pydantic-core', 'pydantic': 'pydantic'}
# Each has a folder here, with the hashes of its sources and its expected failures.
RELEASES = sorted((folder.name.removeprefix('pydantic-') for folder in HERE.glob('pydantic-*')), reverse=True)


@dataclass(frozen=True)
class Suite:
    name: str
    release: str

    @property
    def requirement(self) -> str:
        """Its line of sources.txt."""
        lines = (HERE / f'pydantic-{self.release}' / 'sources.txt').read_text().splitlines()
        return next(line for line in lines if line.startswith(f'{PROJECTS[self.name]}=='))

    @property
    def distribution(self) -> str:
        return self.requirement.split()[0].replace('-', '_').replace('==', '-')

    @property
    def folder(self) -> Path:
        return BUILD / self.distribution

    @property
    def expected_failures(self) -> Path:
        return HERE / f'pydantic-{self.release}' / f'expected-failures-{self.name}.txt'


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
        (site_packages,) = ENVIRONMENT.glob('lib/*/site-packages')
        (site_packages / 'tamis-checkout.pth').write_text(f'{ROOT / "python"}\n')
        stamp.write_text(wanted)
    # The switch for a whole environment, so that the processes that tests start get tamis too.
    subprocess.run([PYTHON, '-m', 'tamis', 'enable'], check=True, stdout=subprocess.DEVNULL)


def install_pydantic(release: str) -> Path:
    """Each release goes in a folder of its own, so that all of them share one environment."""
    folder = ENVIRONMENT / f'pydantic-{release}'
    if not folder.exists():
        # The older suites use what pytest 9 deprecates or removes.
        older_pytest = [] if release == RELEASES[0] else ['pytest==8.4.2']
        pip('install', '--no-deps', '--target', folder, f'pydantic=={release}', *older_pytest)
    return folder


def fetch(suite: Suite) -> None:
    """Keeps the tests and the pytest settings of its source distribution, and nothing else of it."""
    if suite.folder.exists():
        return
    print(f'Downloading the tests of {suite.distribution}', flush=True)
    with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
        requirements = Path(scratch, 'requirements.txt')
        requirements.write_text(f'--no-binary {PROJECTS[suite.name]}\n{suite.requirement}\n')
        pip('download', '--no-deps', '--require-hashes', '--requirement', requirements, '--dest', scratch)
        wanted = (f'{suite.distribution}/tests/', f'{suite.distribution}/pyproject.toml')
        with tarfile.open(Path(scratch, f'{suite.distribution}.tar.gz')) as archive:
            members = [member for member in archive if member.isfile() and member.name.startswith(wanted)]
            archive.extractall(scratch, members, filter='data')
        shutil.move(Path(scratch, suite.distribution), suite.folder)


def prepare(suites: list[Suite]) -> None:
    """One run at a time, since CI starts two that share these folders."""
    BUILD.mkdir(parents=True, exist_ok=True)
    with open(BUILD / 'lock', 'w') as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        prepare_environment()
        for suite in suites:
            fetch(suite)
            install_pydantic(suite.release)


def run_suite(suite: Suite, arguments: list[str]) -> int:
    command = [PYTHON, '-m', 'pytest', '-q', '--tb=short', '-p', 'expected_failures']
    command.append(f'--expected-failures={suite.expected_failures}')
    command += [f'--ignore=tests/{part}' for part in LEFT_OUT[suite.name]]
    inherited = [os.path.abspath(path) for path in os.environ.get('PYTHONPATH', '').split(os.pathsep) if path]
    paths = [str(install_pydantic(suite.release)), *inherited, str(HERE)]
    # Some upstream tests run only where `CI` is set.
    variables = {**os.environ, 'CI': 'true', 'PYTHONPATH': os.pathsep.join(paths)}
    print(f'Running the tests of {suite.distribution}', flush=True)
    return subprocess.run([*command, *(arguments or ['--whole-suite'])], cwd=suite.folder, env=variables).returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument('--pydantic', choices=RELEASES, default=RELEASES[0], help='the release whose suites to run')
    parser.add_argument('suite', nargs='?', choices=PROJECTS)
    parser.add_argument('pytest_arguments', nargs=argparse.REMAINDER)
    options = parser.parse_args()
    suites = [Suite(name, options.pydantic) for name in ([options.suite] if options.suite else PROJECTS)]
    prepare(suites)
    subprocess.run([PYTHON, '-c', 'import tamis._core as core; print(core.__file__, core.build_info)'], check=True)
    statuses = [run_suite(suite, options.pytest_arguments) for suite in suites]
    return int(any(statuses))


if __name__ == '__main__':
    sys.exit(main())
