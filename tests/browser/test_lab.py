"""A what-if cell in a real JupyterLab, on a server that the test starts."""

import pytest

from . import harness

SOURCE = """
import epilib as ep
sis = ep.Model("S -> I : beta*S*I/(S + I) \\n I -> S : gamma*I", infected=["I"])
ep.what_if(sis, {"beta": 1, "gamma": 0.5}, {"S": 99, "I": 1}, [0, 50],
           {"beta": (0, 2), "gamma": (0.007, 3)},
           presets={"slow recovery": {"beta": 1.003, "gamma": 0.125}})
"""


@pytest.mark.browser
def test_the_live_widget_answers_in_jupyterlab(browser, tmp_path):
    with harness.jupyter_lab(tmp_path, SOURCE) as address, browser.new_context() as context:
        page = context.new_page()
        cell = harness.run_in_lab(page, address)
        assert page.locator(".jp-OutputArea img").count() == 0
        assert cell.locator(".what-if-line").inner_text() == "R0 = 2: the infection invades"
        curve = cell.locator(".what-if-curve").first
        start = curve.get_attribute("d")

        cell.locator(".what-if-strip").last.hover()
        assert "I = 50" in cell.locator(".what-if-strip > span:visible").text_content()

        track = cell.locator(".noUi-base").first
        beta = cell.get_by_role("slider").first
        beta.drag_to(track, target_position={"x": 0, "y": 1}, force=True)
        cell.get_by_text("dies out").wait_for()
        assert curve.get_attribute("d") != start

        cell.get_by_role("button", name="slow recovery").click()
        cell.get_by_text("= 8.024:").wait_for()
        # Neither slider may round the preset: this step is a tenth of the range, from 1.003.
        beta.press("ArrowRight")
        cell.get_by_text("= 9.624:").wait_for()
        cell.get_by_role("button", name="Reset").click()
        cell.get_by_text("= 2:").wait_for()
        assert curve.get_attribute("d") == start
