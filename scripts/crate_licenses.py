"""Writes LICENSE-CRATES, the notices of the crates that are compiled into the wheels. `--check` only compares."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NOTICES = ROOT / 'LICENSE-CRATES'
# Wheels for other processors, and for musl, hold the same crates.
TARGETS = ('x86_64-unknown-linux-gnu', 'aarch64-apple-darwin', 'x86_64-pc-windows-msvc')
LICENSE_NAMES = ('LICENSE', 'LICENCE', 'COPYING', 'COPYRIGHT', 'NOTICE')
HEADING = """\
The extension of tamis contains the Rust crates below, and Rust's standard library, which is
Copyright (c) The Rust Project Contributors and has the MIT licence. Where a crate offers a choice
that includes the MIT licence, tamis takes that. scripts/crate_licenses.py writes this file.
"""


def cargo(*arguments: str) -> str:
    return subprocess.check_output(['cargo', *arguments, '--quiet', '--locked'], cwd=ROOT, encoding='utf-8')


def linked_crates() -> list[dict[str, str]]:
    targets = [f'--target={target}' for target in TARGETS]
    tree = cargo('tree', '--edges=normal,no-proc-macro', '--prefix=none', *targets)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo('metadata', '--format-version=1', *(f'--filter-platform={each}' for each in TARGETS)))
    crates = [crate for crate in metadata['packages'] if (crate['name'], f'v{crate["version"]}') in linked]
    return sorted((crate for crate in crates if crate['source']), key=lambda crate: crate['name'])


def license_texts(crate: dict[str, str]) -> list[str]:
    folder = Path(crate['manifest_path']).parent
    files = sorted(path for path in folder.iterdir() if path.is_file() and path.name.upper().startswith(LICENSE_NAMES))
    if any('MIT' in path.name.upper() for path in files) and 'MIT' in crate['license']:
        files = [path for path in files if 'APACHE' not in path.name.upper()]
    if not files:
        authors = ', '.join(author.partition(' <')[0] for author in crate['authors']) or 'its authors'
        return [f'Copyright (c) {authors}. The crate names its licence, and has no copy of it.']
    return ['\n'.join(map(str.rstrip, path.read_text('utf-8').strip().splitlines())) for path in files]


def notices() -> str:
    crates_by_text = defaultdict(dict)
    for crate in linked_crates():
        for text in license_texts(crate):
            crates_by_text[text][crate['name']] = f'{crate["name"]} ({crate["license"]})'
    rule = '-' * 100
    sections = ['\n'.join([rule, *crates.values(), rule, '', text, '']) for text, crates in crates_by_text.items()]
    return '\n'.join([HEADING, *sections])


if __name__ == '__main__':
    if sys.argv[1:] != ['--check']:
        NOTICES.write_text(notices(), 'utf-8')
    elif NOTICES.read_text('utf-8') != notices():
        sys.exit(f'{NOTICES.name} is out of date. Run scripts/crate_licenses.py.')
