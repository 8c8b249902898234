"""The page's script on cells made for the purpose. These need Chromium, but not the built book."""

import html
import math

import numpy as np
import pytest

import epilib as ep

from . import harness

pytestmark = pytest.mark.browser

SIR = ep.Model("S -> I : beta*S*I\nI -> R : gamma*I", ["I"], meanings={"beta": "contact rate"})


def sir(**options):
    sliders = {"beta": (1e-5, 1e-2), "gamma": (0.05, 1), "S": (0, 2000), "t": (10, 400)}
    options = {"presets": {"mild": {"beta": 2e-4, "I": 50}}} | options
    values, initial = {"beta": 5e-4, "gamma": 0.25}, {"S": 999, "I": 1}
    return ep.what_if(SIR, values, initial, [0, 100], sliders, **options)


def chain(n):
    stages = [f"E{i} -> {f'E{i + 1}' if i < n else 'I'} : k*E{i}" for i in range(1, n + 1)]
    flows = ["S -> E1 : beta*S*I/N", *stages, "I -> S : I"]
    infected = [*(f"E{i}" for i in range(1, n + 1)), "I"]
    return ep.Model(flows, infected, where={"N": " + ".join(["S", *infected])})


def stages():
    values, initial = {"n": 2, "L": 3, "k": "n/L", "beta": 2}, {"I": 1, "S": "100 - I"}
    sliders = {"n": range(1, 5), "L": (1e-6, 10), "I": (1, 50)}
    return ep.what_if(chain, values, initial, [0, 60], sliders)


def robertson():
    model = ep.Model("A -> B : a*A\nB -> A : b*B*C\nB -> C : c*B^2")
    values = {"a": 0.04, "b": 1e4, "c": 3e7}
    return ep.what_if(model, values, {"A": 1}, [0, 40], {"t": (1, 1e6)}, log=True)


def stiff_and_forced():
    model = ep.Model("-> A : k*(2 + sin(t)) + 3*k*(t > 5)\nA -> : k*A")
    return ep.what_if(model, {"k": 1e6}, {"A": 1}, [0, 20], {"k": (1, 1e8)})


def pulses():
    model = ep.Model(
        "S -> R : 5*S if start < t < start + 0.1 else 0\nR -> S : R*(mod(t, 7) < 0.01)\n"
        "S -> : max(0, min(0.01, abs(t - 30)/1000))*sqrt(S)*(not (t > 80 or t < 3))",
        events=[ep.Event("start/2", {"S": "R + 1", "R": "S"}), ep.Event(100, {"R": "R/2"})],
    )
    return ep.what_if(model, {"start": 50}, {"S": 1}, [0, 100], {"start": (0, 99)})


def seasonal_map():
    model = ep.Model(
        "S -> I : S*(1 - exp(-b*(1 + cos(t)/2)*I))\nI -> S : g*I",
        discrete=True,
        events=[ep.Event(7.5, {"I": "I/2"})],
    )
    sliders = {"g": (0.1, 3), "t": (1, 9000)}
    return ep.what_if(model, {"b": 1, "g": 0.3}, {"S": 0.9, "I": 0.1}, [0, 50], sliders)


def growth():
    flows = "-> S : b*N\nS -> I : c*S*I/N\nI -> S : I\nI -> : d*I"
    return ep.what_if(
        ep.Model(flows, ["I"], where={"N": "S + I"}),
        {"b": 1, "c": 6, "d": 1},
        {"S": 1000, "I": 10},
        [0, 100],
        {"c": (0, 20), "b": (0.8, 3)},
        curves={"N": "N", "i": "I/N"},
        thresholds={
            "R0": None,
            "i_star": ("(c - d)*(1 - i_star) - 1 - b", 0, 1),
            "swing": "i_high - i_low + N_peak/N",
        },
        regimes={"endemic": "i_star > 0", "diluted": True},
    )


def three_groups():
    flows = [f"S{i} -> I{i} : S{i}*(a*I{i} + I{(i + 1) % 3}/{i + 1})" for i in range(3)]
    model = ep.Model([*flows, *(f"I{i} -> S{i} : I{i}" for i in range(3))], ["I0", "I1", "I2"])
    initial = {"S0": 1, "S1": 2, "S2": 1, "I0": 0.01}
    return ep.what_if(model, {"a": 0.5}, initial, [0, 30], {"a": (0, 2)})


def bistable():
    model = ep.Model("S -> I : (b + 8*I)*S*I\nI -> S : I", ["I"])
    initial = {"S": "1 - I", "I": 0.3}
    return ep.what_if(model, {"b": 0.5}, initial, [0, 30], {"I": (0, 1), "b": (0, 2)})


def oscillator():
    model = ep.Model("-> X : 1\nX -> Y : b*X\nY -> X : X^2*Y\nX -> : X")
    return ep.what_if(
        model,
        {"b": 3},
        {"X": 1, "Y": 1},
        np.linspace(0, 100, 2001),
        {"b": (1, 5)},
        plane=("X", "Y"),
    )


def measles():
    model = ep.Model("-> S : 0.02\nS -> I : 1250*S*I\nS -> : 0.02*S\nI -> : 73.02*I", ["I"])
    return ep.what_if(model, {}, {"S": 0.14, "I": 1e-3}, [0, 6], {"S": (0.1, 0.18)})


def absent_strain():
    """Stiff, and the strain that is absent would win."""
    flows = "S -> I : 2*S*I\nI -> S : I\nS -> J : 900*S*J\nJ -> S : J\nS -> V : k*S\nV -> S : k*V"
    return ep.what_if(ep.Model(flows), {"k": 1e6}, {"S": 2, "I": 1e-12}, [0, 60], {"k": (1, 1e7)})


def nested_steps():
    model = ep.Model("X -> : X*step(a*step(t - 1) - 1)")
    return ep.what_if(model, {"a": 2}, {"X": 1}, [0, 3], {"a": (0, 3)})


def reactions():
    flows = "-> T : 10\nT -> : T/10\nT + V -> I : k*T*V\nI -> 100 V : I\nV -> : 20*V"
    model, sliders = ep.Model(flows, ["I", "V"]), {"k": (1e-4, 1e-2)}
    return ep.what_if(model, {"k": 5e-3}, {"T": 100, "V": 1}, [0, 30], sliders, plane=("T", "V"))


def tables():
    days = np.arange(60)
    where = {"b": ep.steps(days, 1 + np.sin(days) / 2), "g": ep.steps([0, 20], [0.5, "late"])}
    model = ep.Model("S -> I : b*S*I\nI -> S : g*I", ["I"], where)
    sliders = {"late": (0, 2)}
    return ep.what_if(model, {"late": 1}, {"S": 1, "I": 0.01}, [0, 60], sliders, plane=("S", "I"))


def capacity():
    """Below `cut` = 0.59 the solution crosses the switch; above, it slides."""
    model = ep.Model("S -> I : 0.5*(1 - cut*(I > 20))*S*I/1000\nI -> R : 0.2*I")
    return ep.what_if(model, {"cut": 0.1}, {"S": 999, "I": 1}, [0, 100], {"cut": (0, 0.9)})


def dip():
    """A map whose infection falls to exp(-depth) and comes back."""
    model = ep.Model(
        "-> I : (1 - exp(-I))*exp(depth/200*cos(t/127.3 + 3.14))\nI -> : I", discrete=True
    )
    return ep.what_if(model, {"depth": 200}, {"I": 0.01}, [0, 400], {"depth": (10, 400)})


def basins():
    flows = "S -> I : (b + 8*I)*S*I/10\nI -> S : I/10"
    model, starts = ep.Model(flows, ["I"], discrete=True), [{"I": 0.05}, {"S": 1, "I": 0.1}]
    values, initial, sliders = {"b": 0.5}, {"S": "1 - I", "I": 0.3}, {"b": (0, 2), "I": (0, 1)}
    return ep.what_if(model, values, initial, [0, 200], sliders, plane=("S", "I"), starts=starts)


@pytest.fixture
def show(visit, tmp_path):
    def open_cell(cell, **options):
        cell.save(tmp_path / "cell.html")
        return visit(tmp_path / "cell.html", **options)

    return open_cell


def curves(page):
    return page.locator(".what-if-plot .what-if-curve").evaluate_all(
        "(paths) => paths.map((path) => path.getAttribute('d'))"
    )


def line(page):
    return page.locator(".what-if-line").inner_text()


def enter(page, index, text):
    page.locator("input[type=text]").nth(index).fill(text)
    page.keyboard.press("Enter")


CELLS = [sir, stages, robertson, stiff_and_forced, pulses, seasonal_map, growth]

CELLS += [three_groups, bistable, oscillator, measles, absent_strain, nested_steps, reactions]


@pytest.mark.parametrize("make", [*CELLS, tables, capacity, dip, basins])
def test_javascript_agrees_with_python(make, show, assert_agreement):
    cell = make()
    assert_agreement(show(cell), 0, harness.drive(cell))


def test_agreement_fails_for_a_rate_changed_in_the_fifth_digit(show, assert_agreement):
    cell = sir()
    start = harness.drive(cell)[0]
    start["changes"].append(("gamma", 0.25001))
    with pytest.raises(AssertionError, match="Not equal"):
        assert_agreement(show(cell), 0, [start])


def test_a_model_too_long_to_write_out_agrees_too(show, assert_agreement):
    values, initial = {"beta": 2, "k": 50}, {"S": 99, "I": 1}
    cell = ep.what_if(chain(90), values, initial, [0, 9], {}, curves=["I"], thresholds={})
    page = show(cell)
    assert page.evaluate("WhatIf.cells[0].spec.plans[0].rhs.length") > 5000
    assert_agreement(page, 0, harness.drive(cell)[:1])


def test_a_narrow_pulse_is_not_stepped_over(show):
    model = ep.Model("S -> : k*S if 50 < t < 50.1 else 0")
    page = show(ep.what_if(model, {"k": 5}, {"S": 1}, [0, 1e6], {"k": (0, 9)}))
    last = page.evaluate("WhatIf.cells[0].outcome.curves[0].at(-1)")
    assert last == pytest.approx(math.exp(-0.5), rel=1e-7)


def solution(page, index):
    return np.array(page.evaluate(f"[...WhatIf.cells[0].outcome.curves[{index}]]"))


@pytest.mark.parametrize("stiffness", [0, 1e7])
def test_a_trough_of_1e_minus_100_is_followed_and_a_deeper_one_refused(show, stiffness):
    model = ep.Model("-> I : a*(t - 1)*I\nA -> B : k*A\nB -> A : k*B*(1 + I)")
    values, initial = {"a": 460, "k": stiffness}, {"I": 1, "A": 1}
    page = show(ep.what_if(model, values, initial, [0, 2], {"a": (0, 1000)}))
    t = np.linspace(0, 2, 401)
    assert np.log(solution(page, 0)) == pytest.approx(230 * t * (t - 2), abs=1e-4)
    enter(page, 0, "1000")
    assert "I gets too small to follow" in line(page)


def test_a_tiny_start_grows_and_an_absent_strain_stays_absent(show):
    page = show(absent_strain())
    t = np.linspace(0, 60, 401)
    assert solution(page, 1)[1:100] == pytest.approx(1e-12 * np.exp(t[1:100]), rel=1e-5, abs=0)
    assert not solution(page, 2).any()


def test_a_sliding_switch_is_named(show):
    page = show(capacity())
    enter(page, 0, "0.9")
    assert "slides along the switch I > 20" in line(page)


def test_the_plane_marks_equilibria_as_a_slider_passes_a_hopf_point(show):
    page = show(oscillator(), width=390)  # its equilibrium (1, b) is stable for b < 2
    marks = page.locator(".what-if-plane circle")
    for value, kind in [("1.9", "stable"), ("2", "undecided"), ("2.1", "unstable")]:
        enter(page, 0, value)
        assert marks.get_attribute("class") == f"what-if-{kind}"
        assert page.locator(".what-if-mark").inner_text() == f"{kind} (1, {value})"
    enter(page, 0, "no number")
    assert marks.count() == page.locator(".what-if-plane path").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_choice_in_r0_is_said_in_every_form(show):
    flows = "-> S : 1\nS -> : S\nS -> I : b*S*B\nI -> : I\n-> B : I\n-> B : B/2\nB -> : B"
    model = ep.Model(flows, ["I", "B"])
    cell = ep.what_if(model, {"b": 1}, {"S": 1, "I": 0.1}, [0, 9], {"b": (0, 2)})
    note = ep.next_generation(model).note
    assert "choice" in note
    assert show(cell).locator(".what-if-note").inner_text() == note
    assert note in repr(cell) and html.escape(note) in cell.view.value


def test_presets_log_axis_and_reset(show):
    page = show(sir())
    start = curves(page)
    assert line(page) == "R0 = 2: the infection invades"
    assert page.get_by_role("slider", name="β contact rate").count() == 1
    page.get_by_role("button", name="mild").click()
    assert line(page) == "R0 = 0.8392: dies out"  # 2e-4 * (999 + 50) / 0.25
    linear = curves(page)
    page.get_by_label("log axis").check()
    assert start != linear != curves(page)
    page.get_by_role("button", name="Reset").click()
    assert curves(page) == start


def test_keyboard_moves_a_slider_and_the_cursor(show):
    page = show(sir())
    page.keyboard.press("Tab")
    page.keyboard.press("Home")
    assert page.locator(".what-if-value").all_inner_texts() == ["0", "999", "1", "0"]
    for key in ["Tab", "Tab", "Tab", "ArrowRight"]:
        page.keyboard.press(key)
    assert page.locator("[name=gamma]").get_attribute("aria-valuetext") == "0.255"
    assert line(page).startswith("R0 = 1.961")


def test_hover_reads_off_the_values(show):
    cell = sir()
    page = show(cell)
    page.locator(".what-if-plot").hover()
    t, *values = map(float, page.locator(".what-if-value").all_inner_texts())
    run = ep.simulate(SIR, {"beta": 5e-4, "gamma": 0.25}, {"S": 999, "I": 1}, [0, t])
    assert 40 < t < 60
    assert values == pytest.approx(list(run.final.values()), rel=1e-3)


def test_touch_drags_a_slider_and_reads_off_values(show):
    page = show(sir(), width=390, has_touch=True)
    box = page.locator("[name=gamma]").bounding_box()
    screen = page.context.new_cdp_session(page)
    for kind, share in [("touchStart", 0.22), ("touchMove", 0.6), ("touchMove", 1.0)]:
        point = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.get_by_text("= 0.5").wait_for()
    page.locator(".what-if-plot").tap()
    assert 30 < float(page.locator(".what-if-value").first.inner_text()) < 60


@pytest.mark.parametrize(
    ("flows", "value", "message"),
    [
        ("-> X : k*X^2", "5", "blows up or is undefined near t = 0.2."),
        ("X -> : k", "5", "X is negative by t = 0.2025"),
        ("-> X : 1 + sin(k*t)", "1e9", "too stiff or too fast"),
        ("X -> : X/k", "0", "undefined near t = 0."),
        ("X -> : k*X", "-1", "k must be a number from 0 to"),
        ("X -> : k*X", "0,5", "k must be a number from 0 to"),
    ],
)
def test_bad_settings_give_a_message_and_no_stale_curve(show, flows, value, message):
    page = show(ep.what_if(ep.Model(flows), {"k": 0.5}, {"X": 1}, [0, 1], {"k": (0, 1e9)}))
    start = curves(page)
    enter(page, 0, value)
    assert message in line(page)
    assert curves(page) == []
    enter(page, 0, "0.5")
    assert (curves(page), line(page)) == (start, "")


def test_the_sliders_stay_put_when_a_message_replaces_the_plot(show):
    cell = ep.what_if(ep.Model("X -> : k"), {"k": 0.5}, {"X": 1}, [0, 1], {"k": (0, 9)},
                      regimes={"a long regime " * 12: True})  # fmt: skip
    page = show(cell, width=390)
    slider = page.locator("[name=k]")
    before = slider.bounding_box()["y"]
    slider.press("End")
    assert "negative" in line(page)
    assert slider.bounding_box()["y"] == pytest.approx(before, abs=1)


def test_an_authors_text_stays_text(show):
    text = "'\"></div><img src=x>"
    words = {"xlabel": text, "ylabel": text, "alt": text, "meanings": {"beta": text}}
    words |= {"caption": text, "plane": ("S", "I")}
    page = show(sir(presets={text: {}}, regimes={text: True}, latex={"S": text}, **words))
    assert page.locator("img").count() == 0
    assert page.locator(".what-if").text_content().count(text) >= 5
