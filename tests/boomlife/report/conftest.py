import pytest

import boomlife
from tests.boomlife.campaigns import sine, write_campaign, write_csv

HOSTILE = {
    "sprayer": "Обприскувач <script>document.title='x'</script> #1",
    "gauge": r"=G $\frac$ <b>",
    "place": '#eval("1+1") *bold* @ref [x] ' + "довгеслово" * 9,
    "run": "+Поле $5 & $6 _a",
}


@pytest.fixture(scope="session")
def hostile_names():
    return HOSTILE


@pytest.fixture(scope="session")
def hostile_report(tmp_path_factory):
    """A Ukrainian report whose names would be markup in HTML, Typst, matplotlib and a spreadsheet."""
    folder = tmp_path_factory.mktemp("hostile")
    quoted = {key: f"'''{value}'''" for key, value in HOSTILE.items()}
    write_csv(folder / "a.csv", {"G [MPa]": sine(100) + sine(20, frequency_hz=3.3)})
    text = f"""
[sprayer]
name = {quoted["sprayer"]}
[logger]
rate_hz = 100
[[channels]]
name = {quoted["gauge"]}
source = 1
place = {quoted["place"]}
position_m = 2
detail = {{ curve = "en1993:71", section = "60x60x3" }}
[[runs]]
name = {quoted["run"]}
file = "a.csv"
spans = [{{ name = {quoted["gauge"]}, start_s = 0, end_s = 30 }}]
[[runs]]
name = "lost"
file = "<i>lost.csv"
"""
    boomlife.run_report(write_campaign(folder, text), folder / "report", language="uk")
    return folder / "report"
