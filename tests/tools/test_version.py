"""The version has one source, `paretolib.__version__`."""

import yaml
from hatchling.metadata.core import ProjectMetadata
from hatchling.plugin.manager import PluginManager

import paretolib as pl
from tools import ROOT


def test_the_wheel_and_the_citation_have_the_librarys_version():
    assert ProjectMetadata(str(ROOT), PluginManager()).version == pl.__version__
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"] == pl.__version__
