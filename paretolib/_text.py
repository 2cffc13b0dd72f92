"""Words for messages, and a user's names kept from being read as markup."""


def as_text(name: str) -> str:
    """For a table: a leading apostrophe stops a spreadsheet from running the name as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def as_label(name: str) -> str:
    """For matplotlib, which would typeset whatever stands between two dollar signs, and hide _name in a legend."""
    return " " * name.startswith("_") + name.replace("$", r"\$")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
