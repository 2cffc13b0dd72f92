"""The site's front page, for students: the question, a picture to move, and the lessons in order."""

from pathlib import Path

from .. import markup, withheld
from . import picture

HERE = Path(__file__).parent


def body(*, solutions: bool = True) -> str:
    """The page's HTML. Its style and its script are in it, so it also works when opened as a file."""
    text, style, script = ((HERE / f"page.{kind}").read_text(encoding="utf-8") for kind in ("md", "css", "js"))
    text = text if solutions else withheld.unlinked(text)
    page = markup.markdown(text).replace("<!-- picture -->", picture.figure(picture.walks()))
    return f"<style>{style}</style>\n{page}<script>{script}</script>"
