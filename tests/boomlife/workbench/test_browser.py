"""The workbench in real Chromium. The `visit` fixture also fails a test on any outside request."""

import json
import re
import tomllib

import pytest

from boomlife.example.field_job import write_field_job
from boomlife.report.wording import term
from daq import open_recording
from tests.boomlife.campaigns import kinds
from tests.boomlife.example.field_job import life_hours
from tests.boomlife.workbench.conftest import CAMPAIGN

expect = pytest.importorskip("playwright.sync_api").expect

NAMES_PX, MARGIN_PX = 128, 12  # of the scope, on each side of the signals
HOSTILE = "<img src=x onerror=throw(1)>`${x}</script>{{ 7*7 }}"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def go_to(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def confirm(page, name):
    page.get_by_role("dialog").get_by_role("button", name=name, exact=True).click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def view_s(page):
    canvas = page.locator(".scope canvas").first
    return [float(canvas.get_attribute(f"data-{edge}")) for edge in ("start", "end")]


def point_at(page, time_s):
    (start_s, end_s), area = view_s(page), page.locator(".scope canvas").first.bounding_box()
    share = (time_s - start_s) / (end_s - start_s)
    page.mouse.move(area["x"] + NAMES_PX + share * (area["width"] - NAMES_PX - MARGIN_PX), area["y"] + 60)


def drag(page, start_s, end_s):
    point_at(page, start_s)
    page.mouse.down()
    point_at(page, end_s)
    page.mouse.up()


def cell(page, row, column):
    return page.locator(f'.ag-row[row-index="{row}"] [col-id="c{column}"]')


def type_in(page, row, column, text):
    cell(page, row, column).dblclick()
    page.locator(".ag-cell input").fill(text)
    page.keyboard.press("Enter")


def paste(page, target, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    target.click()
    page.keyboard.press("ControlOrMeta+V")


def stored(folder):
    return tomllib.loads((folder / "campaign.toml").read_text("utf-8"))


def test_a_whole_field_test_by_mouse_alone(serving, visit, tmp_path):
    """12 runs, 16 gauges in a spreadsheet, one bad stretch, and one gauge that came off."""
    write_field_job(folder := tmp_path / "sprayer")
    data = {path: path.read_bytes() for path in folder.iterdir()}
    with serving(folder) as address:
        page = visit(address)
        expect(page.locator(".source")).to_have_count(12)
        go_to(page, "Describe")
        press(page, "Start the campaign")
        expect(cell(page, 0, 3)).to_have_text("en1993:71")
        expect(page.get_by_text("Runs added: 12.")).to_be_visible()
        confirm(page, "Close")

        go_to(page, "Look")
        page.locator(".source", has_text="run05").click()
        expect(page.locator(".heading", has_text="run05")).to_be_visible()
        expect(page.locator(".event")).to_have_count(5)
        page.locator(".finding", has_text="noise burst").get_by_text("noise burst").click()
        page.wait_for_function("document.querySelector('.scope canvas').dataset.start > 15")
        assert view_s(page) == pytest.approx([20, 60], abs=4)
        drag(page, 29.5, 50.5)
        expect(page.get_by_text(re.compile(r"^29\.[456] to 50\.[456] s$"))).to_be_visible()
        page.locator(".bar", has=page.get_by_role("button", name="Zoom", exact=True)).get_by_text(
            "Exclude…"
        ).click()
        page.get_by_role("dialog").get_by_text("Electrical noise").click()
        confirm(page, "Exclude")
        for run in ("run11", "run12"):
            page.locator(".source", has_text=run).click()
            expect(page.locator(".heading", has_text=run)).to_be_visible()
            page.locator(".finding", has_text="G11").get_by_role("button").first.click()
            page.get_by_role("dialog").get_by_text("The gauge came off").click()
            confirm(page, "Exclude")

        go_to(page, "Assess")
        press(page, "Write the report")
        link = page.get_by_role("link", name="report.pdf")
        assert page.request.get(link.evaluate("link => link.href")).body().startswith(b"%PDF")
        verdict = page.locator(".banner", has=page.locator(".large")).inner_text()

    cuts = {run["file"]: run["exclude"] for run in stored(folder)["runs"] if "exclude" in run}
    [noise] = cuts.pop("run05.csv")
    assert (noise["start_s"], noise["end_s"]) == pytest.approx((29.5, 50.5), abs=0.15)
    assert cuts == {f"run{n}.csv": [{"channels": ["G11"], "reason": "The gauge came off"}] for n in (11, 12)}
    results = json.loads((folder / "report" / "results.json").read_text("utf-8"))
    assert kinds(results, "critical") == set()
    lives = {each["name"]: each["life_hours"] for each in results["gauges"]}
    assert [lives[f"G{n}"] for n in (1, 5, 11)] == pytest.approx(
        [life_hours(n) for n in (1, 5, 11)], rel=0.04
    )
    shown_hours = float(re.search(r"design life is .* \((\d+) h\)", verdict)[1])
    assert verdict.startswith(term(results["verdict"]))
    assert shown_hours == pytest.approx(results["gauges"][0]["design_life_hours"], rel=0.01)
    assert {path: path.read_bytes() for path in data} == data


def test_zooming_editing_and_undoing_with_hostile_names(serving, visit, folder):
    original = re.sub(r'(?m)^name = "(Sprayer|field)"', f"name = '{HOSTILE}'", CAMPAIGN)
    (folder / "campaign.toml").write_text(original, "utf-8")
    with serving(folder) as address:
        page = visit(address)
        expect(page.locator(".scope canvas")).to_have_attribute("data-lanes", "3")
        expect(page.locator(".source")).to_contain_text(HOSTILE)
        drag(page, 0.5, 4.5)
        press(page, "Zero…")
        confirm(page, "Set the zero")
        expect(page.get_by_text("The zero is saved.")).to_be_visible()
        assert stored(folder)["channels"][0]["calibration"]["zero"] == pytest.approx(2060, abs=0.5)
        press(page, "Undo")
        expect(page.get_by_role("button", name="Redo")).to_be_enabled()
        assert (folder / "campaign.toml").read_text("utf-8") == original

        expect(page.locator(".event")).to_have_count(5)
        go_to(page, "Visible span")
        point_at(page, 30)
        for _ in range(6):
            page.mouse.wheel(0, -400)
        expect(page.get_by_text(re.compile(r"^G1: (29\.9|30)"))).to_be_visible()
        start_s, end_s = view_s(page)
        assert end_s - start_s == pytest.approx(0.08)  # eight samples
        press(page, "Export CSV")
        with page.expect_download() as saved:
            page.get_by_role("link", name="exports").click()
        assert len(open_recording(saved.value.path()).read("G1")) == 8

        go_to(page, "Describe")
        type_in(page, 0, 1, HOSTILE)
        type_in(page, 0, 2, "left")
        expect(cell(page, 0, 2)).to_have_class(re.compile("faulty"))
        expect(page.locator(".banner.fail")).to_contain_text("G1, Position, m")
        expect(page.locator(".chip.verdict")).to_have_count(0)
        type_in(page, 0, 2, "-1,5")
        expect(cell(page, 0, 2)).not_to_have_class(re.compile("faulty"))
        press(page, "Weld class guide")
        press(page, "All gauges")
        page.locator(".joint", has_text="Plain tube").get_by_role("button").click()
        expect(cell(page, 1, 3)).to_have_text("st3")
        assert stored(folder)["channels"][0]["position_m"] == -1.5

        paste(page, cell(page, 1, 6), "axial\t10\r\n")  # its list is open
        expect(cell(page, 1, 7)).to_have_text("10")
        go_to(page, "Sprayer")
        page.get_by_role("gridcell", name="Serial number").click()
        paste(page, page.get_by_role("gridcell", name="Seasons required"), "8\r\n600\r\n")
        expect(cell(page, 5, 0)).to_have_text("600")
        assert stored(folder)["requirement"] == {"seasons": 8, "season_hours": 600}

        press(page, "Українська")
        go_to(page, "Оцінка")
        expect(page.locator(".figure", has_text="Небезпечне місце")).to_contain_text(HOSTILE)
        assert page.locator("img[src=x]").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 1366


def test_the_demo_and_a_capture_that_outlives_its_tab(serving, visit, tmp_path):
    with serving(cwd=tmp_path) as address:
        page = visit(address)
        press(page, "Open the demo")
        go_to(page, "Capture")
        page.get_by_label("Port", exact=True).click()
        page.get_by_role("option", name="Simulated sprayer").click()
        press(page, "Start recording")
        expect(page.locator(".scope canvas").last).to_have_attribute("data-lanes", "8")
        expect(page.locator("tr", has_text="G1")).to_contain_text(re.compile(r"\de-\d"))  # its damage
        press(page, "Zero now")
        press(page, "Mark")
        expect(page.get_by_text("A zero has been taken.")).to_be_visible()
        page.close()

        page = visit(address)
        press(page, "End the marked span")
        press(page, "Stop")
        page.get_by_label("Duty", exact=True).click()
        page.get_by_role("option", name="turning").click()
        press(page, "Add it to the campaign")
        go_to(page, "Look")
        page.locator(".source", has_text=re.compile(r"^capture1(?!\.cap)")).click()
        expect(page.locator(".scope canvas").first).to_have_attribute("data-lanes", "9")

    folder = tmp_path / "boomlife-demo"
    assert stored(folder)["runs"][-1] == {"name": "capture1", "file": "capture1.cap", "duty": "turning"}
    recording = open_recording(folder / "capture1.cap")
    assert recording.metadata["simulated"] == "true"
    opened, closed = recording.markers
    assert (opened.name, closed.name) == ("turn", "turn (end)")
    timing = recording.timing(0)
    assert timing.breaks == ()
    assert timing.duration_s >= closed.time_s - 0.5 > opened.time_s - 0.5
