"""The playground as a teacher meets it: `./run_all.sh lab`, on loopback with its token on, in headless Chromium."""

import json
import os
import re
import subprocess
import sys
import time

import pytest
from chromium import launched, needs_chromium
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, needs_chromium]

OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
expect.set_options(timeout=60_000)


@pytest.fixture
def lab(checkout, tmp_path):
    """The address and token of a JupyterLab that has its own copy of the project and its own settings."""
    homes = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, checkout / "run_all.py", "lab", "--no-browser", "--ip=127.0.0.1", "--port=0", *OFFLINE]
    with (tmp_path / "lab.log").open("w") as log:
        server = subprocess.Popen(command, env=os.environ | homes, stdout=log, stderr=log, stdin=subprocess.DEVNULL)
    try:
        for _ in range(600):
            if "is running at" in (tmp_path / "lab.log").read_text() or server.poll() is not None:
                break
            time.sleep(0.2)
        files = list((tmp_path / "RUNTIME").glob("jpserver-*.json"))
        assert files, (tmp_path / "lab.log").read_text()
        yield json.loads(files[0].read_text())
    finally:
        server.terminate()
        server.wait(timeout=60)


@pytest.fixture
def page():
    with launched() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(60_000)
        yield page


def drag(panel, label, to):
    """Drag a slider's handle to a fraction of its track."""
    slider = panel.locator(".widget-slider", has_text=label).first
    slider.scroll_into_view_if_needed()
    track = slider.locator(".noUi-base")
    box = track.bounding_box()
    slider.locator(".noUi-handle").drag_to(
        track, target_position={"x": box["width"] * to, "y": box["height"] / 2}, force=True
    )


def picture(panel):
    return panel.locator("img").evaluate(
        """async img => {
            await img.decode();
            const canvas = document.createElement("canvas");
            [canvas.width, canvas.height] = [img.naturalWidth, img.naturalHeight];
            canvas.getContext("2d").drawImage(img, 0, 0);
            return canvas.toDataURL();
        }"""
    )


def test_a_teacher_runs_the_playground(lab, page, checkout):
    figures = {path: path.stat().st_mtime_ns for path in (checkout / "figures").rglob("*")}
    assert lab["token"]
    assert page.request.get(f"{lab['url']}api/contents").status == 403
    page.goto(f"{lab['url']}?token={lab['token']}")
    expect(page.get_by_role("heading", name="Start here")).to_be_visible()

    page.goto(f"{lab['url']}lab/tree/notebooks/10_playground.ipynb?reset")
    expect(page.get_by_role("heading", name="Playground")).to_be_visible()
    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    panels = page.locator(".paretolib-panel")
    expect(panels).to_have_count(4)

    expect(panels.nth(2)).to_contain_text("Vote")
    panels.nth(2).get_by_label("show the areas").check()
    expect(panels.nth(2)).to_contain_text("fine middle")
    moves = [
        (0, "iteration", 0.02, "iteration [01]:"),
        (1, "dent", 0.9, "front, [1-4][0-9]%"),
        (2, "R along f", 0.02, "both ends"),
    ]
    moves += [(3, "point on front", 0.99, "SE 106.7"), (3, "QoS", 0.99, "Cannot be served")]
    for index, label, to, caption in moves:
        panel = panels.nth(index)
        panel.scroll_into_view_if_needed()
        before = picture(panel)
        drag(panel, label, to)
        expect(panel).to_contain_text(re.compile(caption))
        assert picture(panel) != before, label

    walk = panels.first
    walk.locator(".widget-play button").nth(0).click()
    expect(walk).to_contain_text(re.compile(r"iteration [3-9]:"))
    walk.locator(".widget-play button").nth(1).click()
    expect(walk).to_contain_text("iteration 0:")
    walk.get_by_role("button", name="step").click()
    expect(walk).to_contain_text(re.compile("iteration 1:.* are born"))
    drag(walk, "wait", 0.5)
    expect(walk).not_to_contain_text("are born")
    walk.get_by_role("button", name="end").click()
    expect(walk).to_contain_text("Widest hole:")

    expect(
        page.locator("[data-mime-type='application/vnd.jupyter.stderr'], .jupyter-widgets-error-widget")
    ).to_have_count(0)
    expect(page.locator("#jp-main-statusbar .jp-LogConsoleStatusItem:visible")).to_have_count(0)
    assert figures == {path: path.stat().st_mtime_ns for path in (checkout / "figures").rglob("*")}
