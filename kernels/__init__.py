"""Compiled code, and what emits it. docs/design.md says what each folder holds."""
