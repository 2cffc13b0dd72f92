"""The site: static pages, the notebooks in JupyterLite, and a server for both. docs/browser.md is its manual."""


class SiteError(Exception):
    """The site cannot be built or served; the message says why."""
