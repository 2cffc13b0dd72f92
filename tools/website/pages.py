"""The committed notebooks, the docs and the figures as linked HTML pages that need no install or network."""

import html
import re
from pathlib import Path
from urllib.parse import unquote

from pygments.formatters import HtmlFormatter

from .. import FIGURES, ROOT, gallery
from ..arguments import all_notebooks
from ..files import write_all
from . import front, lite, markup, tables, withheld

FRONT = ROOT / "index.md"  # no such file: the place that the front page takes among the others
README = ROOT / "README.md"
GALLERY = FIGURES / gallery.NAME
PAGE_LINK = re.compile(r'href="(?![a-z]+:)([^"#]*)\.(?:ipynb|md|py)(#[^"]*)?"')
LOCAL_LINK = re.compile(r'(?:href|src)="(?![a-z]+:)([^"#]+)')
HEAD = (
    '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    '<link rel="icon" href="data:,">'
)
STYLE = HtmlFormatter().get_style_defs(".highlight") + Path(__file__).with_name("style.css").read_text(encoding="utf-8")
FORWARDS = {"gallery.html": "figures/README.html", "playground.html": f"{lite.FOLDER}/playground/index.html"}


def export(folder: Path, *, solutions: bool = True) -> Path:
    """Write the pages with the checkout's own layout, so that relative links keep working. Returns the first page.

    Without `solutions`, the withheld pages are left out, and removed if an earlier build wrote them.
    """
    left_out = withheld.files(solutions=solutions)
    listed = [path for path in (*all_notebooks(), *sorted(ROOT.glob("docs/*.md"))) if path not in left_out]
    bodies, files = _gather([README, GALLERY, *listed, *FIGURES.rglob("*.*"), *ROOT.glob("examples/*.*")], solutions)
    bodies[FRONT] = front.body(solutions=solutions)
    menu = {path: _title(path, bodies[path]) for path in listed}
    site = {folder / path.relative_to(ROOT): path.read_bytes() for path in files}
    site |= {folder / _name(path): _page(path, body, menu).encode() for path, body in bodies.items()}
    for name, to in FORWARDS.items():
        forward = f'{HEAD}<meta http-equiv="refresh" content="0; url={to}"><a href="{to}">Opening the page.</a>\n'
        site[folder / name] = forward.encode()
    write_all(site)
    for path in left_out:
        (folder / _name(path)).unlink(missing_ok=True)
    return folder / _name(FRONT)


def _gather(paths: list[Path], solutions: bool) -> tuple[dict[Path, str], set[Path]]:
    """These files and all that they link to: the HTML of those that become pages, and the rest."""
    bodies: dict[Path, str] = {}
    files: set[Path] = set()
    while paths:
        path = paths.pop().resolve()
        if path in bodies or not (path.is_file() and path.is_relative_to(ROOT)):
            continue
        if path.suffix in (".md", ".ipynb", ".py"):
            bodies[path] = _body(path, solutions)
            paths += [path.parent / unquote(link) for link in LOCAL_LINK.findall(bodies[path])]
        else:
            files.add(path)
    return bodies, files


def _body(path: Path, solutions: bool) -> str:
    text = gallery.page(FIGURES) if path == GALLERY else path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return f"<h1>{path.relative_to(ROOT).as_posix()}</h1>\n{markup.code(text)}"
    if path.suffix == ".md":
        return markup.markdown(text if solutions else withheld.unlinked(text))
    return "\n".join(map(markup.cell, lite.read(path, solutions=solutions).cells))


def _name(path: Path) -> str:
    return path.relative_to(ROOT).with_suffix(".html").as_posix()


def _title(path: Path, body: str) -> str:
    heading = re.search(r"<h1[^>]*>(.*?)</h1>", body)
    title = re.sub("<[^>]*>", "", heading[1]) if heading else html.escape(path.stem)
    return f"{path.name[:2]} {title}" if path.suffix == ".ipynb" else title


def _page(path: Path, body: str, menu: dict[Path, str]) -> str:
    top = "../" * _name(path).count("/")
    title = _title(path, body)
    body = markup.enlargeable(tables.pinned(PAGE_LINK.sub(r'href="\1.html\2"', body)))
    body = body.replace("</h1>", f"</h1>\n{_invitation(path, top)}", 1)
    return f"{HEAD}<title>{title}</title><style>{STYLE}</style>\n{_navigation(path, top, menu)}\n{body}\n</html>\n"


def _navigation(here: Path, top: str, menu: dict[Path, str]) -> str:
    def link(path: Path) -> str:
        return f'<li><a href="{top}{_name(path)}"{" aria-current=page" * (path == here)}>{menu[path]}</a></li>'

    parts = [f'<a href="{top}index.html">paretolib</a>']
    parts += [f'<a href="{top}{name}">{name.removesuffix(".html").capitalize()}</a>' for name in FORWARDS]
    for label, suffix in (("Notebooks", ".ipynb"), ("Docs", ".md")):
        links = "".join(link(path) for path in menu if path.suffix == suffix)
        parts.append(f'<details name="menu"><summary>{label}</summary><ul>{links}</ul></details>')
    parts.append(f'<a href="{top}{_name(README)}">About</a>')
    return f"<nav>{' '.join(parts)}</nav>"


def _invitation(path: Path, top: str) -> str:
    """The links from a page to what runs in the browser."""
    links = {}
    if path in lite.notebooks():
        links["Run this in your browser"] = lite.address(path)
    if path.name == lite.PLAYGROUND:
        links["Open the playground"] = "playground.html"
    anchors = [f'<a href="{top}{html.escape(to)}">{label}</a>' for label, to in links.items()]
    return f'<p class="run">{" ".join(anchors)}</p>' if links else ""
