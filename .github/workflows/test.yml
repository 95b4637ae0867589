name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  lint:
    runs-on: ubuntu-24.04
    env:
      # Each Rust brings new lints, which must not stop a release. The weekly workflow has the newest.
      RUSTUP_TOOLCHAIN: 1.95.0
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: '3.14'
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: make lint test-rust

  crates:
    uses: ./.github/workflows/crates.yml

  older-pydantic:
    strategy:
      matrix:
        pydantic: [2.12.5, 2.13.5]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: '3.11'
      - run: make test-pydantic PYDANTIC=${{ matrix.pydantic }}

  test:
    name: ${{ matrix.os }}, CPython ${{ matrix.python }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04]
        python: ['3.10', '3.11', '3.12', '3.13', '3.14', 3.14t, '3.15']
        include:
          - { os: ubuntu-24.04-arm, python: '3.14' }
          - { os: macos-15, python: '3.10' }
          - { os: macos-15, python: '3.14' }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: ${{ matrix.python }}
      - run: make test-python test-differential conformance
      - run: make test-python
        env:
          TAMIS_PORTABLE: '1'

  # The Makefile needs a Unix, so Windows installs the package as a user does.
  test-windows:
    name: windows-2025, CPython ${{ matrix.python }}
    strategy:
      fail-fast: false
      matrix:
        python: ['3.10', '3.14']
    runs-on: windows-2025
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install 'pip>=25.1'
      - run: python -m pip install --group dev .
      - run: python -m pytest -q
      - run: python -m pytest -q --confcutdir=tests/differential tests/differential
