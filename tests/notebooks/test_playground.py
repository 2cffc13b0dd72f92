import re
from functools import partial

import matplotlib
import numpy as np
import pytest

import paretolib as pl
from companion import playground, toys
from companion.output import STYLE
from companion.playground import panels, scenes


def ends(control):
    if isinstance(control.value, bool):
        return True, False
    if hasattr(control, "options"):
        return control.options[0], control.options[-1]
    return control.min, control.max


def line(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_xydata()


def test_a_trace_pairs_each_point_with_its_own_neighbours():
    run = toys.trace(pl.emrp, toys.two_hills(), seed=1, radius=0.1, neighbours=5, draws=8)
    assert len(run.sampled) == run.result.iterations
    for before, sampled in zip(run.result.history, run.sampled, strict=False):
        assert np.linalg.norm(sampled - before.x[:, None], axis=2).max() <= 0.1


def test_the_walk_shows_regions_neighbours_and_births():
    figure, caption = scenes.walk("EORP", 0.06, 7, 1, 4)
    decisions, objectives = figure.axes
    assert len(decisions.collections[0].get_offsets()) == 5
    assert len(line(decisions, "neighbours tried")) == 5 * 7
    assert np.array_equal(line(decisions, "just born"), line(decisions, "seekers"))
    np.testing.assert_allclose(
        line(objectives, "walkers"), toys.two_hills().problem.objectives(line(decisions, "walkers"))
    )
    assert "are born" in caption
    assert len(line(scenes.walk("EORP", 0.06, 7, 1, 5)[0].axes[0], "just born")) == 0
    assert "the start" in scenes.walk("EMRP", 0.06, 7, 1, 0)[1]
    assert "converged" in scenes.walk("EORP", 0.3, 1, 1, 30)[1]


def test_the_level_line_rolls_over_a_convex_front_and_jumps_a_dent():
    def touches(weight, dent):
        ax = scenes.weighted_sum(weight, dent)[0].axes[1]
        (point,), mix = line(ax, "best for this λ"), [weight, 1 - weight]
        assert line(ax, "level line") @ mix == pytest.approx((line(ax, "true front") @ mix).max())
        return point[0]

    assert touches(0.5, 0.0) == pytest.approx(0.5)  # where the slope of 1 - f^2 is -1
    assert touches(0.55, 0.0) - touches(0.45, 0.0) < 0.25
    assert touches(0.55, 0.3) - touches(0.45, 0.3) > 0.6


@pytest.mark.parametrize(
    ("corner", "winner"), [((0, 0), "fine middle"), ((-1, -1), "both ends"), ((0.6, 0.1), "fine middle")]
)
def test_the_rectangles_add_up_and_the_reference_changes_the_winner(corner, winner):
    figure, caption = scenes.hypervolume(*corner, reveal=True)
    for ax, points in zip(figure.axes, scenes.RIVALS.values(), strict=True):
        assert sum(box.get_width() * box.get_height() for box in ax.patches) == pytest.approx(
            pl.hypervolume(points, corner)
        )
    assert winner in caption


def test_the_network_panel_shows_each_user_against_its_target():
    figure, caption = scenes.network(8, -45, 37.5, 0.32, 0, 1.0)
    plane, powers, sinrs = figure.axes
    np.testing.assert_allclose(line(plane, "yours"), line(plane, "default values"))
    assert [segment[1, 1] for segment in powers.collections[0].get_segments()] == pytest.approx([37.5] * 8)
    assert (line(sinrs, "SINR")[:, 1] > line(sinrs, "needed")[:, 1]).all()
    assert "SE 106.7" in caption


@pytest.mark.parametrize(("leak_db", "p_max_mw", "reason"), [(-5, 37.5, "interference"), (-45, 0.5, "more than p_max")])
def test_an_unservable_network_gives_its_reason(leak_db, p_max_mw, reason):
    plane, _, sinrs = scenes.network(8, leak_db, p_max_mw, 0.32, 20, 0.5)[0].axes
    assert reason in plane.texts[0].get_text().replace("\n", " ")
    assert len(line(plane, "default values")) == 21
    short = line(sinrs, "SINR")[:, 1] < line(sinrs, "needed")[:, 1]
    assert short.any()
    assert np.array_equal(line(sinrs, "_too little"), line(sinrs, "SINR")[short])


def test_the_areas_stay_hidden_until_the_class_has_voted():
    panel = playground.hypervolume()
    assert "Vote" in panel.caption.value
    assert not any(name in panel.caption.value for name in scenes.RIVALS)
    assert [ax.get_title() for ax in scenes.hypervolume(0, 0, reveal=False)[0].axes] == list(scenes.RIVALS)


def test_a_run_longer_than_the_slider_says_so_and_can_be_seen_to_its_end():
    panel = playground.walk(1)
    panel.controls["neighbours"].value, panel.controls["iteration"].value = 2, scenes.FIRST_ITERATIONS
    assert "has not stopped" in panel.caption.value
    next(button for button in panel.box.children[0].children[-1].children if button.description == "end").click()
    assert panel.controls["iteration"].value > scenes.FIRST_ITERATIONS
    assert "has converged" in panel.caption.value


@pytest.mark.slow
@pytest.mark.parametrize(
    "build", [partial(playground.walk, 1), playground.weighted_sum, playground.hypervolume, playground.network]
)
def test_every_control_redraws_at_both_of_its_ends(build):
    panel = build()
    for control in panel.controls.values():
        usual, pictures = control.value, set()
        for value in ends(control):
            control.value = value
            pictures.add(bytes(panel.picture.value))
        control.value = usual
        assert len(pictures) == 2, control.description


@pytest.mark.parametrize("phone", [False, True])
@pytest.mark.parametrize(
    ("scene", "values"),
    [
        (scenes.walk, ("EORP", 0.06, 20, 1, 9)),
        (scenes.weighted_sum, (0.4, 0)),
        (scenes.network, (48, -45, 37.5, 0.32, 0, 0.5)),
        (scenes.network, (2, -45, 0.5, 0.02, 35, 0.5)),
    ],
)
def test_no_label_is_cut(scene, values, phone):
    with matplotlib.rc_context(STYLE | (panels.PHONE_STYLE if phone else {})):
        figure = scene(*values)[0]
        if phone:
            panels.fit_to_phone(figure)
        drawn = figure.get_tightbbox()
    assert (drawn.min >= 0).all()
    assert (drawn.max <= figure.get_size_inches()).all()


def test_no_caption_has_a_negative_zero():
    assert "g = 0.00." in scenes.weighted_sum(1.0, 0.4)[1]


def test_the_class_plans_answers_about_the_walk():
    assert [t for t in range(10, 17) if "born" in scenes.walk("EORP", 0.06, 20, 1, t)[1]] == [16]
    assert scenes.last_iteration("EORP", 0.06, 2, 1) > 2 * scenes.last_iteration("EORP", 0.06, 20, 1)


@pytest.mark.slow
def test_the_wait_sets_the_births_and_the_class_plans_wait_leaves_the_smallest_hole():
    panel, holes = playground.walk(1), {}
    for wait in panel.controls["wait"].options:
        caption = scenes.walk("EORP", 0.06, 20, 1, scenes.last_iteration("EORP", 0.06, 20, 1, wait), wait)[1]
        holes[wait] = int(re.search(r"Widest hole: (\d+)%", caption)[1])
    assert min(holes, key=holes.get) == 4
    assert holes[4] < holes["k"] < min(holes[1], holes[8])
    panel.controls["wait"].value = 4
    assert "are born" not in panel.caption.value  # at iteration 9
    panel.controls["iteration"].value = 8
    assert "are born" in panel.caption.value


@pytest.mark.parametrize(
    ("leak_db", "p_max_mw", "stricter_db", "caption"),
    [
        (-45, 37.5, 22, "0 of 8 users get only"),
        (-45, 37.5, 23, "2 of 8 users get only"),
        (-45, 37.5, 25, "SE "),
        (-45, 37.5, 26, "Cannot be served"),
        (-45, 100, 26, "SE "),
        (-20, 100, 20, "Cannot be served"),
    ],
)
def test_the_class_plans_answers_about_the_network(leak_db, p_max_mw, stricter_db, caption):
    assert caption in scenes.network(8, leak_db, p_max_mw, 0.32, stricter_db, point=0)[1]
