"""The playground's controls. A panel shows a scene and saves nothing."""

import html
import os
from base64 import b64encode
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import matplotlib

from ..output import render
from . import panels, scenes

# A control takes a line's spare width, so on a phone, where each has a line to itself, its track is long enough.
LOOK = {"style": {"description_width": "92px"}, "layout": {"flex": "1 1 278px", "max_width": "428px"}}


def on_a_phone() -> bool:
    """Only the site can tell a kernel how wide the screen is."""
    return int(os.environ.get("PARETOLIB_SCREEN_PX", 1280)) <= 600


class Panel:
    """Controls above a picture. Where there is no kernel, it shows as the picture alone."""

    def __init__(self, scene: Callable[..., scenes.Scene], *extras: widgets.Widget, **controls: Any) -> None:
        self.scene, self.controls = scene, controls
        self.picture = widgets.Image(format="png", layout={"width": "100%", "max_width": "864px"})
        self.caption = widgets.HTML(layout={"min_height": "30px"})
        row = widgets.Box([*controls.values(), *extras], layout={"flex_flow": "row wrap"})
        self.box = widgets.VBox([row, self.caption, self.picture])
        self.box.add_class("paretolib-panel")
        for control in controls.values():
            control.observe(self.redraw, "value")
        self.redraw()

    def redraw(self, _change: Any = None) -> None:
        phone = on_a_phone()
        with matplotlib.rc_context(panels.PHONE_STYLE if phone else {}):
            figure, caption = self.scene(**{name: control.value for name, control in self.controls.items()})
            if phone:
                panels.fit_to_phone(figure)
            picture = render(figure, dpi=192 if phone else 96, pil_kwargs={"compress_level": 1})
        # The image's bytes are replaced in place; clearing an output and filling it again would flicker.
        self.picture.value = picture
        self.caption.value = f'<div style="line-height: 1.4; padding: 4px 0">{html.escape(caption)}</div>'

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        still = {"image/png": b64encode(self.picture.value).decode(), "text/plain": f"<panel {self.scene.__name__}>"}
        # Spelt out, since ipywidgets 7, which Colab has, has no method that gives it.
        live = {"version_major": 2, "version_minor": 0, "model_id": self.box.model_id}
        return {"application/vnd.jupyter.widget-view+json": live, **still}


def slider(label: str, value: float, low: float, high: float, step: float = 1, digits: int = 2) -> Any:
    """Whole numbers if `step` is 1."""
    look = {"description": label, **LOOK}
    if step == 1:
        return widgets.IntSlider(value, min=low, max=high, **look)
    return widgets.FloatSlider(value, min=low, max=high, step=step, readout_format=f".{digits}f", **look)


def button(label: str, action: Callable[[], None]) -> widgets.Button:
    made = widgets.Button(description=label, layout={"width": "56px"})
    made.on_click(lambda _: action())
    return made


def walk(seed: int) -> Panel:
    method = widgets.Dropdown(options=["EORP", "EMRP"], description="method", **LOOK)
    wait = widgets.SelectionSlider(options=[scenes.AS_PRINTED, *range(1, 9)], description="wait", **LOOK)
    settings = {
        "method": method,
        "wait": wait,
        "radius": slider("radius", 0.06, 0.02, 0.3, 0.01),
        "neighbours": slider("neighbours", 20, 1, 60),
        "seed": slider("seed", seed, 0, max(20, seed)),
    }
    iteration = slider("iteration", 9, 0, scenes.FIRST_ITERATIONS)
    play = widgets.Play(iteration.value, max=iteration.max, interval=500, show_repeat=False)
    widgets.jslink((play, "value"), (iteration, "value"))

    def go_to(wanted: int) -> None:
        play.max = iteration.max = max(iteration.max, wanted)
        iteration.value = wanted

    def go_to_end() -> None:
        go_to(scenes.last_iteration(**{name: control.value for name, control in settings.items()}))

    buttons = [
        button("back", lambda: go_to(iteration.value - 1)),
        button("step", lambda: go_to(iteration.value + 1)),
        button("end", go_to_end),
    ]
    return Panel(scenes.walk, widgets.HBox([*buttons, play]), **settings, iteration=iteration)


def weighted_sum() -> Panel:
    return Panel(scenes.weighted_sum, weight=slider("λ", 0.4, 0, 1, 0.01), dent=slider("dent", 0, 0, 0.4, 0.02))


def hypervolume() -> Panel:
    return Panel(
        scenes.hypervolume,
        reference_f=slider("R along f", 0, -1, 0.9, 0.05),
        reference_g=slider("R along g", 0, -1, 0.9, 0.05),
        reveal=widgets.Checkbox(False, description="show the areas", indent=False, layout={"width": "160px"}),
    )


def network() -> Panel:
    return Panel(
        scenes.network,
        users=slider("users", 8, 2, 48),
        leak_db=slider("leak (dB)", -45, -50, -5),
        p_max_mw=slider("p_max (mW)", 37.5, 0.5, 100, 0.5, digits=1),
        circuit_w=slider("P_C (W/user)", 0.32, 0.02, 1, 0.02),
        stricter_db=slider("QoS (+dB)", 0, 0, 35),
        point=slider("point on front", 0.5, 0, 1, 0.05),
    )
