# Finds what other projects' releases break before users do, and runs the searches that are too long for a change.
name: Weekly

on:
  schedule:
    - cron: 17 4 * * 1
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  newest-packages:
    name: ${{ matrix.packages }}
    strategy:
      fail-fast: false
      matrix:
        packages: [pydantic, --pre pydantic, fastapi starlette sqlmodel, --pre fastapi starlette sqlmodel]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: '3.14'
      - run: make build
      - run: .venv/bin/python -m pip install --upgrade ${{ matrix.packages }}
      - run: make --keep-going test-python test-differential

  # The newest patch of each, since the layout tricks follow CPython's private structures, and the next CPython.
  newest-python:
    name: CPython ${{ matrix.python }}
    strategy:
      fail-fast: false
      matrix:
        python: ['3.13', '3.14', 3.14t, '3.15', '3.16']
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: ${{ matrix.python }}
          allow-prereleases: true
          check-latest: true
      - run: make --keep-going test-python test-differential conformance

  newest-rust:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: '3.14'
      - run: rustup update stable
      - run: make --keep-going lint test-rust

  crates:
    uses: ./.github/workflows/crates.yml

  fuzz:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: '3.14'
      - run: make build fuzz
      - if: failure()
        uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
        with:
          name: findings
          path: .build/fuzz/findings
          include-hidden-files: true

  differential:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
        with:
          python-version: '3.14'
      - run: make differential-long PROFILE=quick SEED=$((GITHUB_RUN_NUMBER * 1000000))
