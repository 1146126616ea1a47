"""Decides what the solver benchmark runs and how often, and writes doc/performance.md."""
