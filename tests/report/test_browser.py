"""The page in a real browser."""

import re
from functools import cache

from failsight.report.page import page
from tests.report.samples import LABELS, awkward_outcome, trains_outcome
from tests.support import CASES, outcome_of

OPEN = ".diagram .sheet.open"


@cache
def trains_page():
    return page(trains_outcome())


def names(tab, selector):
    return set(tab.locator(selector).evaluate_all("nodes => nodes.map(node => node.dataset.name)"))


def column(table, number):
    return table.locator(f"tbody tr:visible td:nth-child({number})").all_inner_texts()


def view_box(tab):
    return [float(each) for each in tab.locator(f"{OPEN} svg").get_attribute("viewBox").split()]


def test_search_opens_the_sheet_of_each_match(browse):
    tab = browse(trains_page())
    field, status = tab.locator(".diagram input"), tab.locator(".diagram .found")
    assert "valve11" not in names(tab, f"{OPEN} [data-name]")
    field.fill("VALVE 11 sticks")
    assert names(tab, f"{OPEN} .current") == {"valve11"}
    field.fill("pipe1")
    seen = []
    for place in (1, 2, 3, 1):
        assert status.inner_text() == f"{place} of 3"
        seen += names(tab, f"{OPEN} .current")
        field.press("Enter")
    assert seen == ["pipe1", "pipe10", "pipe11", "pipe1"]
    field.fill("absent")
    assert status.inner_text() == "Not found"
    assert not names(tab, ".match")


def test_a_transfer_leads_to_its_gate_and_back(browse):
    tab = browse(trains_page())
    tab.locator(f'{OPEN} [data-name="train11"] [data-link]').click()
    assert {"train11", "pump11", "valve11"} <= names(tab, f"{OPEN} [data-name]")
    assert tab.locator(".diagram option:checked").inner_text().endswith("train11")
    # The way back, by keyboard alone.
    tab.keyboard.press("Tab")
    tab.keyboard.press("Enter")
    assert "top" in names(tab, f"{OPEN} [data-name]")


def test_a_cut_set_lights_its_events_and_the_gates_that_they_fail(browse):
    tab = browse(trains_page())
    table = tab.get_by_role("table", name="Most probable minimal cut sets")
    table.get_by_role("button", name="Events").click()
    table.get_by_role("row").filter(has_text="pump10, valve10").get_by_role("button").click()
    assert names(tab, ".member") == {"pump10", "valve10"}
    assert names(tab, ".failed") == {"pump10", "valve10", "feed10", "train10", "top"}
    assert tab.locator(f"{OPEN} .member").first.is_visible()
    outline = tab.locator(f"{OPEN} .member > path").first.evaluate("path => getComputedStyle(path).strokeWidth")
    assert float(outline.removesuffix("px")) >= 3
    tab.get_by_role("button", name="Clear").click()
    assert not names(tab, ".member, .failed")


def test_tables_sort_by_value_and_filter(browse):
    tab = browse(trains_page())
    table = tab.get_by_role("table", name="Importance", exact=True)
    before = column(table, 2)
    heading = table.get_by_role("button", name="Probability")
    heading.press("Enter")
    assert column(table, 2) == sorted(before, key=float) != sorted(before)
    heading.press("Enter")
    assert column(table, 2) == sorted(before, key=float, reverse=True)
    heading.press("Enter")
    assert column(table, 2) == before
    tab.get_by_label("Filter the rows of Importance").fill("PUMP1")
    assert sorted(column(table, 1)) == ["pump1", "pump10", "pump11"]
    assert tab.get_by_text("Filtered: 3 of 36 rows").is_visible()


def test_pan_and_zoom_by_keyboard_and_pointer(browse):
    tab = browse(trains_page())
    stage, whole = tab.locator(".stage"), view_box(tab)
    stage.press("+")
    zoomed = view_box(tab)
    assert zoomed[2] < whole[2]
    stage.press("ArrowRight")
    panned = view_box(tab)
    assert panned[0] > zoomed[0]
    stage.hover(position={"x": 20, "y": 20})
    tab.mouse.down()
    tab.mouse.move(600, 500)
    tab.mouse.up()
    assert view_box(tab)[0] < panned[0]
    tab.get_by_role("button", name="Fit").click()
    assert view_box(tab) == whole


def test_users_text_appears_as_typed(browse):
    tab = browse(page(awkward_outcome()))
    assert tab.title() == tab.locator("h1").inner_text() == " ".join(LABELS)
    cells, plot = tab.locator("td").all_inner_texts(), tab.locator(".plot text").all_text_contents()
    drawn = "".join(tab.locator(".diagram text").all_text_contents()).replace(" ", "")
    for label in LABELS:
        assert label in cells
        assert label in plot
        assert drawn.count(label.replace(" ", "")) >= 2
        tab.get_by_role("row").filter(has=tab.get_by_role("cell", name=label, exact=True)).get_by_text("Show").click()
        assert names(tab, ".member") == {label}
    assert tab.locator("b").count() == 0


_SPILLING = """() => [...document.querySelectorAll('.fs-sheet text, .plot text')].filter(text => {
    const first = text.parentNode.querySelector(':scope[data-name] > path.box, :scope[data-name] > path.gate');
    const [inner, outer] = [text, first ?? text.ownerSVGElement].map(each => each.getBoundingClientRect());
    return inner.left < outer.left - 1 || inner.right > outer.right + 1
        || inner.top < outer.top - 1 || inner.bottom > outer.bottom + 1;
}).map(text => text.textContent)"""


def test_on_paper_every_sheet_shows_and_no_text_spills(browse):
    for text in (trains_page(), page(outcome_of(CASES / "event-tree.yaml", top="pipe_break", only="probability"))):
        tab = browse(text)
        tab.set_viewport_size({"width": 680, "height": 900})
        tab.emulate_media(media="print")
        assert tab.locator(".sheet:visible").count() == tab.locator(".sheet").count() > 1
        assert tab.evaluate(_SPILLING) == []
        assert tab.evaluate("document.documentElement.scrollWidth") <= 680
    size = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", tab.pdf(prefer_css_page_size=True))
    assert [round(float(each) / 72 * 25.4) for each in size.groups()] == [210, 297]


def test_without_scripts_all_sheets_show_and_no_dead_control(browse):
    tab = browse(trains_page(), java_script_enabled=False)
    assert tab.locator(".sheet:visible").count() == tab.locator(".sheet").count()
    assert tab.locator("button:visible, input:visible").count() == 0
