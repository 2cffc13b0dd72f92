"""The committed notebooks, the docs and a gallery as linked HTML pages that need no install, script or network."""

import html
import re
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from . import FIGURES, ROOT
from .arguments import all_notebooks
from .files import write

CSS = """
body { font: 17px/1.55 system-ui, sans-serif; color: #1a1a1a; max-width: 56rem; margin: 0 auto; padding: 0 1rem 4rem }
nav { display: flex; flex-wrap: wrap; gap: 0 1rem; padding: 0.8rem 0; border-bottom: 1px solid #ddd }
a { color: #0072b2 } .anchor-link { display: none } img { max-width: 100%; display: block }
pre { font-size: 14px; overflow-x: auto; padding: 0.6rem } .highlight { background: #f6f6f6 }
pre.output { white-space: pre-wrap; border-left: 3px solid #ddd; margin: 0.5rem 0 }
table { border-collapse: collapse; border: 0; font-size: 15px; display: block; overflow-x: auto; margin: 1rem 0 }
th, td { border: 0; border-bottom: 1px solid #ddd; padding: 0.25rem 0.6rem; text-align: left }
blockquote { border-left: 3px solid #e69f00; margin-left: 0; padding-left: 1rem } small { color: #555 }
math[display=block] { margin: 1rem 0; overflow-x: auto; overflow-y: hidden; padding: 2px }
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(22rem, 1fr)); gap: 1.5rem }
figure { margin: 0 }
"""
PAGE_LINK = re.compile(r'href="(?![a-z]+:)([^"#]*)\.(?:ipynb|md)(#[^"]*)?"')


class Renderer(IPythonRenderer):
    """Mathematics as MathML, which browsers draw by themselves; anchors as GitHub spells them."""

    def block_math(self, body: str) -> str:
        return convert(body, display="block")

    def inline_math(self, body: str) -> str:
        return convert(body)

    def heading(self, text: str, level: int, **_attributes: Any) -> str:
        anchor = re.sub(r"<[^>]*>|[^\w\- ]", "", text).lower().replace(" ", "-")
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'


def export(folder: Path) -> Path:
    """Write the site with the checkout's own layout, so that relative links keep working. Returns its first page."""
    notebooks = all_notebooks()
    for path in (*FIGURES.rglob("*.*"), *ROOT.glob("examples/*.*"), *ROOT.glob("benchmarks/*.*"), ROOT / "LICENSE"):
        write(folder / path.relative_to(ROOT), path.read_bytes())
    texts = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *FIGURES.glob("*.md")]
    pages = {path: markdown(path.read_text(encoding="utf-8")) for path in texts}
    pages |= {path: "\n".join(map(cell, nbformat.read(path, as_version=4).cells)) for path in notebooks}
    pages[ROOT / "gallery"] = gallery()
    pages[ROOT / "index"] = pages[ROOT / "README.md"]
    for path, body in pages.items():
        name = path.relative_to(ROOT).with_suffix(".html")
        write(folder / name, page(body, "../" * (len(name.parts) - 1), notebooks).encode())
    return folder / "index.html"


def page(body: str, top: str, notebooks: list[Path]) -> str:
    links = [f'<a href="{top}index.html">paretolib</a>', f'<a href="{top}gallery.html">gallery</a>']
    links += [f'<a href="{top}notebooks/{p.stem}.html" title="{p.stem}">{p.stem[:2]}</a>' for p in notebooks]
    title = re.sub("<[^>]*>", "", body.partition("</h1>")[0].rpartition("<h1")[2].partition(">")[2])
    body = PAGE_LINK.sub(r'href="\1.html\2"', body)
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>{title}</title><style>{HtmlFormatter().get_style_defs('.highlight')}{CSS}</style>\n"
        f"<nav>{' '.join(links)}</nav>\n{body}\n</html>\n"
    )


def markdown(text: str) -> str:
    return MarkdownWithMath(renderer=Renderer(escape=False)).render(text)


def cell(node: Any) -> str:
    if node.cell_type == "markdown":
        return markdown(node.source)
    return highlight(node.source, PythonLexer(), HtmlFormatter()) + "".join(map(shown, node.outputs))


def shown(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        alt = output.metadata.get("image/png", {}).get("alt", data["text/plain"].strip("<>"))
        return f'<img src="data:image/png;base64,{data["image/png"].strip()}" alt="{html.escape(alt)}">'
    if "text/markdown" in data:
        return markdown(data["text/markdown"])
    text = html.escape(output.get("text", data.get("text/plain", "")))
    return data.get("text/html") or f'<pre class="output">{text}</pre>'


def gallery() -> str:
    """Every figure, the paper's first, with its files and the notebook that draws it."""
    sources = {path.stem: path.read_text(encoding="utf-8") for path in all_notebooks()}
    items = []
    for path in sorted((*FIGURES.glob("*.png"), *FIGURES.glob("*.gif")), key=lambda p: (p.name[:3] != "fig", p.name)):
        files = {"PDF": f"figures/{path.stem}.pdf", "data": f"figures/data/{path.stem}.csv"}
        links = {label: name for label, name in files.items() if (ROOT / name).exists()}
        links |= {
            f"notebook {n[:2]}": f"notebooks/{n}.html" for n, text in sources.items() if f'\\"{path.stem}\\"' in text
        }
        name, more = path.stem.replace("_", " "), "".join(f' · <a href="{to}">{say}</a>' for say, to in links.items())
        picture = f'<a href="figures/{path.name}"><img src="figures/{path.name}" alt="{name}" loading="lazy"></a>'
        items.append(f"<figure>{picture}<figcaption>{name}{more}</figcaption></figure>")
    return f'<h1>Gallery</h1>\n<div class="gallery">{"".join(items)}</div>'
