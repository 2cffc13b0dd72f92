"""The four panels of notebook 10, and the walks on the site's front page.

`controls` has the sliders, `scenes` turns their values into a run and a caption, and `panels` draws the pictures.
"""

from .controls import Panel, hypervolume, network, walk, weighted_sum

__all__ = ["Panel", "hypervolume", "network", "walk", "weighted_sum"]
