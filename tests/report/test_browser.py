"""The pages in a real browser, from local files. Skipped where there is no Chromium."""

import shutil
from pathlib import Path

import pytest

import station
from station.report.page import season_page
from station.report.sheet import write_design_sheet, write_suction_sheet
from tests.report.pages import lift

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no Chromium on the PATH")
SCENARIOS = sorted((Path(__file__).parents[2] / "scenarios").glob("*.toml"))
# The width of an A4 page within its margins, in CSS pixels.
PRINTED = 688

# Labels that leave their figure or lie on each other, and tables wider than the page.
FLAWS = """() => {
  const flaws = [];
  for (const svg of document.querySelectorAll("figure > svg")) {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
    labels.forEach(([text, a], i) => {
      if (a.left < frame.left - 2 || a.right > frame.right + 2 || a.top < frame.top - 2 || a.bottom > frame.bottom + 2)
        flaws.push(`clipped: ${text}`);
      for (const [other, b] of labels.slice(0, i)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        if (across > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4) flaws.push(`${text} on ${other}`);
      }
    });
    if (!labels.length) flaws.push("an empty figure");
  }
  for (const table of document.querySelectorAll("table"))
    if (table.offsetWidth > document.body.offsetWidth + 1) flaws.push(`too wide: ${table.innerText.slice(0, 40)}`);
  return flaws;
}"""


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=CHROMIUM)
        yield launched
        launched.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page. No test may leave a message in the console, or a request for anything but the file."""
    page = browser.new_page(viewport={"width": 900, "height": 1200}, offline=True)
    file, noise = tmp_path / "page.html", []
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(str(error)))
    page.on("request", lambda request: request.url == file.as_uri() or noise.append(request.url))

    def opened(html):
        file.write_text(html, "utf-8")
        page.goto(file.as_uri())
        return page

    yield opened
    page.close()
    assert noise == []


def printed_flaws(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": PRINTED, "height": 1000})
    return page.evaluate(FLAWS) + page.locator(".lapse").all_inner_texts()


def times(chart):
    return chart.locator("text.time").all_text_contents()


def test_dragging_zooms_every_chart_and_a_double_click_goes_back(show):
    page = show(season_page(station.simulate(lift())))
    first, last = page.locator("svg.plot").first, page.locator("svg.plot").last
    before = times(first)
    assert (before[0], before[-1]) == ("2024-06-01", "2024-06-03")
    first.scroll_into_view_if_needed()
    box = first.bounding_box()

    def move_to(hour):
        page.mouse.move(box["x"] + box["width"] * (78 + 660 * hour / 48) / 760, box["y"] + 50)

    move_to(12)
    assert page.locator(".readout").first.inner_text() == "2024-06-01 12:00"
    assert page.locator(".legend .value").first.inner_text() == "99.5 m"
    move_to(29.5)
    page.mouse.down()
    move_to(35.5)
    page.mouse.up()
    assert times(first) == times(last) == ["06:00", "07:00", "08:00", "09:00", "10:00", "11:00"]
    # The river falls 2 m in 48 h, so the axis now spans little more than 98.52 to 98.77 m.
    levels = [float(text) for text in first.locator("text[text-anchor=end]").all_text_contents()]
    assert 98.5 <= min(levels) < max(levels) <= 98.8
    first.dblclick()
    assert times(last) == before


def test_the_buttons_zoom_and_pan_within_the_period(show):
    page = show(season_page(station.simulate(lift(time={"duration": "48 h"}))))
    chart = page.locator("figure.chart").first

    def press(name, count=1):
        for _ in range(count):
            chart.get_by_role("button", name=name).click()
        ticks = [float(text) for text in times(chart)]
        return ticks[0], ticks[-1]

    assert press("Zoom in") == (15, 35)
    assert press("Earlier", 3) == (0, 20)
    assert press("Zoom in", 8) == (11, 13)
    assert press("Whole period") == (0, 40)


def test_markup_in_names_stays_text_and_us_units_are_shown(show):
    title, pump = "<img src=x> $5 & $6", "<u>_$P$</u>"
    page = show(season_page(station.simulate(lift(axis=105.0, title=title, pump=pump)), "us"))
    assert page.locator("h1").inner_text() == title
    assert page.locator("img, u").count() == 0
    assert pump in page.locator(".drawing text").all_text_contents()
    assert {"level (ft)", "flow (gpm)"} <= set(page.locator(".plot text").all_text_contents())
    assert printed_flaws(page) == []


@pytest.mark.parametrize("file", SCENARIOS, ids=lambda file: file.stem)
def test_every_example_prints_without_a_flaw(show, file):
    scenario = station.load(file)
    if scenario.plant.beds:  # a canal's whole season is slow, and has the same figures
        scenario = scenario.set({"time.end": None, "time.duration": "21 d"})
    page = show(season_page(station.simulate(scenario)))
    assert all(line.get_attribute("d") for line in page.locator(".plot .line").all())
    assert printed_flaws(page) == []


def test_the_sheets_print_without_a_flaw(show, tmp_path):
    design = station.design.fish_bypass(lift=["2 m", "3 m"], flow="190 m3/h")
    for file in (write_design_sheet(design, tmp_path), write_suction_sheet(station.check_cavitation(lift()), tmp_path)):
        page = show(file.read_text("utf-8"))
        assert printed_flaws(page) == []
        assert page.pdf(format="A4").startswith(b"%PDF")
