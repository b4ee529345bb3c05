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
      - uses: actions/checkout@v7
        with:
          path: new
          fetch-depth: 2
      # HEAD is the pull request merged into its base, so its first parent lacks only this change.
      - run: git -C new worktree add --detach ../old HEAD^1
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
          cache: pip
          cache-dependency-path: new/pyproject.toml
      - run: python -m venv old-venv && old-venv/bin/pip install ./old
      - run: python -m venv new-venv && new-venv/bin/pip install ./new
      - run: >-
          new-venv/bin/swarmsweep check "old/$STUDY" "new/$STUDY" --old-python old-venv/bin/python
          --markdown "$GITHUB_STEP_SUMMARY" --json check.json
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: check
          path: check.json
