"""Prepares tables for style.css, which lets a wide one use the margins, and then scroll under its row labels."""

import html
import re

TABLE = re.compile(r"<table\b.*?</table>", re.DOTALL)
ROW = re.compile(r"<tr\b.*?</tr>", re.DOTALL)
CELL = re.compile(r"<(t[hd])\b([^>]*)>(.*?)</\1>", re.DOTALL)
UNBROKEN = 8  # a label of so many characters, such as WS-PSO, stays on one line


def pinned(page: str) -> str:
    """The labels are a DataFrame's index, with any number of levels, or else the first column or two."""
    return TABLE.sub(_pin, page)


def _text(cell: re.Match[str]) -> str:
    return html.unescape(re.sub("<[^>]*>", "", cell[3]))


def _naming_columns(rows: list[str]) -> int:
    """One, or two if they are short and the first repeats itself, as Table I's sizes do beside its methods."""
    pairs = [[_text(cell) for cell in CELL.finditer(row)][:2] for row in rows]
    short = all(len(pair) == 2 and max(map(len, pair)) <= UNBROKEN for pair in pairs)
    return 2 if short and len({pair[0] for pair in pairs}) < len(pairs) else 1


def _pin(table: re.Match[str]) -> str:
    body = table[0].partition("<tbody")[2]
    rows = ROW.findall(body)
    levels = max((row.count("<th") for row in rows), default=0) or _naming_columns(rows)

    def labels(row: str) -> list[tuple[int, re.Match[str]]]:
        """Each label with its level. A row of data lacks the outer labels that reach down from a row above."""
        count = (row.count("<th") or levels) if "<td" in row else levels
        return list(zip(range(levels - count, levels), CELL.finditer(row), strict=False))

    # A label is pinned where those to its left end, so all levels but the last get a known width, in characters.
    widths = [0] * levels
    for row in ROW.findall(table[0]):
        for level, cell in labels(row):
            widths[level] = max(widths[level], len(_text(cell)) + 1)

    def marked(match: re.Match[str]) -> str:
        row = match[0]
        for level, cell in reversed(labels(row)):
            size = f"width: {widths[level]}ch; " * (level < levels - 1)
            size += f"min-width: {widths[level] if size else min(widths[level], UNBROKEN)}ch"
            place = f"left: calc({sum(widths[:level])}ch + {2 * level} * var(--padding)); {size}"
            attributes, styled = re.subn('style="', f'style="{place}; ', cell[2])
            attributes += "" if styled else f' style="{place}"'
            row = f"{row[: cell.start(2)]} data-label{attributes}{row[cell.end(2) :]}"
        return row

    return f'<div class="table">{ROW.sub(marked, table[0])}</div>'
