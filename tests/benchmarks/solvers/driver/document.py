"""Markdown tables, and the marked sections of the page that they go into."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path


def table(header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    """The first `text_columns` columns are set flush left, the others flush right."""
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    padded = ([*row] + [""] * (len(header) - len(row)) for row in [header, rule, *rows])
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in padded)


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def targets(*rows: tuple[str, str, bool]) -> str:
    return table(["Target", "Measured", ""],
                 [(target, measured, verdict(met)) for target, measured, met in rows], 3)


def seconds(value: float) -> str:
    return f"{value:.{3 if value < 1 else 2 if value < 10 else 1}f}"


def replace_section(page: Path, name: str, content: str) -> None:
    start, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    text, count = re.subn(f"{start}.*?{end}", lambda _: f"{start}\n{content}\n{end}",
                          page.read_text(encoding="utf-8"), flags=re.DOTALL)
    if count != 1:
        raise SystemExit(f"{page} needs one pair of the markers {start} and {end}")
    page.write_text(text, encoding="utf-8")
