"""Where a table's front that release c741e47 pickled looks for its class."""

from ._lazy import on_first_use

on_first_use(globals(), TableFront="..extras.tables.selection")
