# Builds and tests the sdist and every wheel. For a tag it then publishes them; started by hand, it is a rehearsal.
name: Release

on:
  push:
    tags: [v*]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    uses: ./.github/workflows/test.yml

  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - name: The tag names the version in Cargo.toml
        if: github.ref_type == 'tag'
        run: grep --line-regexp --fixed-strings "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: '3.14'
      - run: python -m pip install 'pip>=25.1'
      - run: python -m pip install --group wheel --group dev
      - run: python -m maturin sdist --out dist
      - name: Install it with the oldest Rust that it allows
        run: |
          oldest=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          rustup toolchain install "$oldest" --profile minimal
          RUSTUP_TOOLCHAIN=$oldest python -m pip install dist/*.tar.gz
      - run: python examples/demo.py
      - run: python -m pytest -q
      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        with:
          name: part-sdist
          path: dist

  # Each is built on its own platform, since PGO runs the code.
  wheel:
    name: ${{ matrix.os }}, CPython ${{ matrix.python }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
        python: ['3.10', '3.11', '3.12', '3.13', '3.14', 3.14t, '3.15']
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: ${{ matrix.python }}
      - run: rustup component add llvm-tools
      - run: python -m pip install 'pip>=25.1'
      - run: python -m pip install --group wheel --group dev
      - run: PYTHON=$(python -c 'import sys; print(sys.executable)') scripts/build-wheel.sh
      - run: python -m pip install dist/*.whl
      - run: python -c 'import tamis._core as core; assert "pgo=true" in core.build_info'
      - run: python -m pytest -q
      - run: python -m pytest -q --confcutdir=tests/differential tests/differential
      - if: runner.os != 'Windows'
        run: make conformance-wheel WHEEL="$(echo dist/*.whl)"
      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        with:
          name: part-${{ matrix.os }}-${{ matrix.python }}
          path: dist

  musl-wheel:
    name: musl on ${{ matrix.machine }}, CPython ${{ matrix.python }}
    strategy:
      fail-fast: false
      matrix:
        machine: [x86_64, aarch64]
        python: ['3.10', '3.11', '3.12', '3.13', '3.14', 3.14t, '3.15']
    runs-on: ${{ matrix.machine == 'aarch64' && 'ubuntu-24.04-arm' || 'ubuntu-24.04' }}
    env:
      TARGET: ${{ matrix.machine }}-unknown-linux-musl
      VERSION: ${{ matrix.python }}
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: ${{ matrix.python }}
      - run: rustup target add "$TARGET"
      - run: make wheel
      # The image has no free-threaded CPython, which uv then downloads.
      - run: |
          docker run --rm --env CI --env VERSION --volume "$PWD:/tamis" --workdir /tamis "python:${VERSION%t}-alpine" sh -ec '
            pip install uv
            uv venv --python "$VERSION" /environment
            . /environment/bin/activate
            uv pip install dist/*.whl --group storage greenlet hypothesis tzdata
            python -m pytest -q tests/validate tests/serialize tests/instances tests/robustness'
      - uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        with:
          name: part-musl-${{ matrix.machine }}-${{ matrix.python }}
          path: dist

  # PyPI trusts this job by the names of the workflow and the environment, so there is no token to keep. The job runs
  # none of the project's code.
  publish:
    if: github.event_name == 'push'
    needs: [test, sdist, wheel, musl-wheel]
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@37930b1c2abaa49bbe596cd826c3c89aef350131 # v7.0.0
        with:
          pattern: part-*
          merge-multiple: true
          path: dist
      - uses: pypa/gh-action-pypi-publish@dc37677b2e1c63e2034f94d8a5b11f265b73ba33 # v1.14.2
        with:
          attestations: true
          # So that the job can be run again after a part of the files has gone up.
          skip-existing: true
