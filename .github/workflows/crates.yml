# Checks the crates for known vulnerabilities, and their licences and sources, by the rules in deny.toml.
name: Crates

on:
  workflow_call:

permissions:
  contents: read

jobs:
  deny:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@fbc6f3992d24b796d5a048ff273f7fcc4a7b6c09 # v5.1.0
        with: { persist-credentials: false }
      - run: cargo install --locked cargo-deny
      - run: cargo deny --locked check
