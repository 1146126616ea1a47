"""Reads and draws the results of mlqs. The modules are internal: their names may change."""
