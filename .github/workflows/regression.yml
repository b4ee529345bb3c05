# Checks a pull request against its base. To adapt it, change STUDY and the two install lines.
name: Regression check

on:
  pull_request:

permissions:
  contents: read

env:
  STUDY: examples/regression.toml

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
        with:
          path: new
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.pull_request.base.sha }}
          path: old
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
          cache: pip
          cache-dependency-path: new/pyproject.toml
      - run: python -m venv old-venv && old-venv/bin/pip install ./old
      - run: python -m venv new-venv && new-venv/bin/pip install ./new
      - run: >-
          new-venv/bin/swarmsweep check "old/$STUDY" "new/$STUDY" --old-python old-venv/bin/python
          --markdown "$GITHUB_STEP_SUMMARY" --json check.json
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: check
          path: check.json
