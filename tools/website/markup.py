"""Markdown, code and a notebook's outputs as HTML that needs no script."""

import html
import re
from typing import Any

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from . import folding


class Renderer(IPythonRenderer):
    """Mathematics as MathML, which browsers draw by themselves; anchors as GitHub spells them."""

    def block_math(self, body: str) -> str:
        return convert(body, display="block")

    def inline_math(self, body: str) -> str:
        return convert(body)

    def heading(self, text: str, level: int, **_attributes: Any) -> str:
        anchor = re.sub(r"<[^>]*>|[^\w\- ]", "", text).lower().replace(" ", "-")
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'


def markdown(text: str) -> str:
    return MarkdownWithMath(renderer=Renderer(escape=False)).render(text)


def code(source: str) -> str:
    return highlight(source, PythonLexer(), HtmlFormatter())


def cell(node: Any) -> str:
    if node.cell_type == "markdown":
        return markdown(node.source)
    source = code(node.source)
    if label := folding.label(node):
        source = f'<details class="code"><summary>{label}</summary>{source}</details>'
    return source + "".join(map(shown, node.outputs))


def shown(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        alt = output.metadata.get("image/png", {}).get("alt", data["text/plain"].strip("<>"))
        return f'<img src="data:image/png;base64,{data["image/png"].strip()}" alt="{html.escape(alt)}">'
    if "text/markdown" in data:
        return markdown(data["text/markdown"])
    text = html.escape(output.get("text", data.get("text/plain", "")))
    return data.get("text/html") or f'<pre class="output">{text}</pre>'


def enlargeable(body: str) -> str:
    """Give each picture a box to tick, which style.css shows on a phone."""
    return re.sub(
        r"<img [^>]*>",
        r'<label class="picture"><input type="checkbox"> <small>enlarge</small><span>\g<0></span></label>',
        body,
    )
