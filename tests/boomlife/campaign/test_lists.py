"""`init` with lists of gauges and runs."""

import tomllib

import numpy as np
import openpyxl
import pytest

from boomlife.campaign.lists import cells
from boomlife.campaign.lists.gauges import COLUMNS, read_gauges
from boomlife.campaign.lists.runs import COLUMNS as RUN_COLUMNS
from boomlife.campaign.lists.sheet import Cell, folded
from tests.boomlife.campaigns import assessed, kinds, sine, write_csv

UKRAINIAN = [
    ["Перелік датчиків, обприскувач № 3"],
    [],
    [
        "№",
        "Датчик",
        "Клас шва",
        "Положення, мм",
        "Переріз",
        "Статичне напруження (МПа)",
        "Навантаження",
        "Примітка",
    ],
    [1, "g1", 71, -1500, "40х25х2,5", 60.5, "згин", 'біля "петлі"'],
    [2, "G 2", "Ст3", 2000, "Ø48×3 мм", "", "", ""],
]
DETAILS = [
    {"curve": "en1993:71", "section": "40x25x2.5", "static_stress_mpa": 60.5, "loading": "bending"},
    {"curve": "st3", "section": "d48x3"},
]


def record(path, unit="µm/m"):
    write_csv(path, {"time [s]": np.arange(6000) / 100, f"G1 [{unit}]": sine(500), f"G2 [{unit}]": sine(250)})


@pytest.fixture
def folder(tmp_path):
    for name in ("a.csv", "b.csv", "c.csv"):
        record(tmp_path / name)
    return tmp_path


@pytest.fixture
def init(cli, folder):
    def run(*more, **lists):
        for kind, text in lists.items():
            (folder / f"{kind}.txt").write_text(text, "utf-8")
        return cli("init", folder, "--json", *more, *(f"--{kind}={kind}.txt" for kind in lists))

    return run


def stored(folder):
    return tomllib.loads((folder / "campaign.toml").read_text("utf-8"))


@pytest.mark.parametrize("form", ["xlsx", "cp1251", "utf-16", "utf-8-sig"])
def test_a_ukrainian_list_under_a_title(cli, folder, form):
    path = folder / f"датчики.{'xlsx' if form == 'xlsx' else 'csv'}"
    if form == "xlsx":
        book = openpyxl.Workbook()
        book.active.append(["Протокол", 7])
        sheet = book.create_sheet("Датчики")
        for row in UKRAINIAN:
            sheet.append(row)
        book.save(path)
    else:
        text = "\r\n".join(";".join(str(cell).replace(".", ",") for cell in row) for row in UKRAINIAN)
        path.write_bytes(text.replace("Ø48×3", "ф48*3").encode(form))
    answer = cli("init", folder, "--gauges", path, "--json").json
    [gap] = [each for each in answer["findings"] if each["severity"] == "warning"]
    assert "'Статичне напруження (МПа)' is empty in rows 5" in gap["message"]
    channels = stored(folder)["channels"]
    assert [(each["source"], each["position_m"]) for each in channels] == [("G1", -1.5), ("G2", 2)]
    assert [each["detail"] for each in channels] == DETAILS
    assert 'біля "петлі"' in (folder / "campaign.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("key", "heading", "text", "meant"),
    [
        ("curve", "class", "71.0", "en1993:71"),
        ("curve", "class", "FAT 90", "iiw:90"),
        ("curve", "FAT", "90", "iiw:90"),
        ("curve", "class", "EN 1993-1-9: 56", "en1993:56"),
        ("curve", "class", "en1993-lattice:45", "en1993-lattice:45"),
        ("section", "tube", "SHS 40x3", "40x40x3"),
        ("section", "tube", "труба 60 Х 40 Х 3", "60x40x3"),
        ("section", "tube", "RHS 60/40/2,5 mm", "60x40x2.5"),
        ("section", "tube", "CHS 48.3x3.2", "d48.3x3.2"),
        ("position_m", "x", "−1,5 м", -1.5),
        ("position_m", "x", "1 500 mm", 1.5),
        ("modulus_mpa", "E", "210 GPa", 210_000),
    ],
)
def test_cells_as_people_type_them(key, heading, text, meant):
    assert COLUMNS[key].read(Cell(text, heading, None)) == meant


@pytest.mark.parametrize(
    ("heading", "text"),
    [
        ("curve", "72"),
        ("curve", "71/56"),
        ("curve", "7.1"),
        ("section", "RHS 40x25"),
        ("position_m", "1500"),
        ("position (mm)", "1,500"),
        ("position (ft)", "3"),
        ("position", "1.5 left"),
        ("gauge factor", "2.1 +- 0.02"),
        ("loading", "torsion"),
    ],
)
def test_a_cell_that_is_not_understood_is_named_and_nothing_is_written(init, folder, heading, text):
    outcome = init(gauges=f"name;{heading}\nG1;\nG2;{text}\n")
    assert outcome.status == 2
    assert f"row 3: {text!r} under {heading!r}" in outcome.stderr
    assert not (folder / "campaign.toml").exists()


def test_no_heading_has_two_meanings():
    for columns in (COLUMNS, RUN_COLUMNS):
        words = [word for each in columns.values() for word in set(map(folded, each.headings.split("|")))]
        assert len(words) == len(set(words))


def test_a_row_of_units_a_side_and_a_speed_in_other_units(init, folder):
    assert init(gauges="gauge,side,distance\n,,cm\nG1,left,150\nG2,R,50\n").status == 0
    assert [each["position_m"] for each in stored(folder)["channels"]] == [-1.5, 0.5]
    assert cells.number(0, 200, "km/h", cells.kmh_per)(Cell("5", "speed", "m/s")) == 18


def test_an_unknown_heading_and_an_unlisted_gauge_are_named(init):
    messages = " ".join(
        each["message"] for each in init(gauges="name,curve,sektion\nG1,71,4\n").json["findings"]
    )
    assert "'sektion' is not understood" in messages and "Did you mean 'section'" in messages
    assert "cannot pass without one: G2." in messages


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,curve\nG1,71\nG7,71\n", "no channel 'G7'"),
        ("name,curve\n1,71\n", "no channel '1'"),
        ("name,curve\nG1,71\ng1,36\n", "row 2 describes"),
        ("name,curve,position\nG1,71,1,5\n", "beyond the last heading"),
        ("name,curve,class\nG1,71,36\n", "both give the curve"),
        ('name,curve,notes\nG1,71,"6 in\nG2,36,\n', "Close its quotes"),
        ("G1,71\nG2,71\n", "no row of headings"),
    ],
)
def test_a_list_that_could_be_misread_is_refused(init, text, said):
    outcome = init(gauges=text)
    assert outcome.status == 2 and said in outcome.stderr


def test_a_gauge_factor_corrects_a_logger_that_gives_microstrain(init, folder):
    init(gauges="name,curve,gauge factor,logger gauge factor\nG1,71,2.5,\nG2,71,2.5,2.5\n")
    results = assessed(folder)
    # 500 µm/m shown at a factor of 2 is a change of resistance of 1e-3, or 400 µm/m at 2.5.
    ranges = {each["name"]: each["max_range_mpa"] for each in results["gauges"]}
    assert ranges == pytest.approx({"G1": 80, "G2": 50})
    assert {each["channel"] for each in results["findings"] if each["kind"] == "gauge_factor_assumed"} == {
        "G1"
    }


def test_a_gauge_factor_calibrates_a_bridge(cli, tmp_path):
    write_csv(tmp_path / "a.csv", {"time [s]": np.arange(6000) / 100, "G1 [mV/V]": sine(0.25)})
    (tmp_path / "list.csv").write_text("name,curve,k\nG1,71,2\n")
    assert cli("init", tmp_path, "--gauges", "list.csv").status == 0
    assert assessed(tmp_path)["gauges"][0]["max_range_mpa"] == pytest.approx(4 * 0.25e-3 / 2 * 2e5, rel=1e-3)


def test_a_gauge_factor_is_not_applied_to_a_stress(init, folder):
    for name in ("a.csv", "b.csv", "c.csv"):
        record(folder / name, "MPa")
    assert "list_not_applied" in kinds(init(gauges="name,curve,k\nG1,71,2.1\n").json)
    assert "calibration" not in stored(folder)["channels"][0]


@pytest.mark.parametrize("shares", [("0,8", "", "0,2"), ("80%", "80 %", "20%"), ("50", "30", "20")])
def test_runs_and_their_duty_mix(init, folder, shares):
    text = "Файл;Швидкість, км/год;Режим;Частка\n"
    text += "a;12,5;Поле;{}\nB.CSV;8;поле;{}\nc.csv;25;Дорога;{}\nРазом;;;100\n"
    assert init(runs=text.format(*shares)).status == 0
    campaign = stored(folder)
    assert [(each["file"], each["speed_kmh"], each["duty"]) for each in campaign["runs"]] == [
        ("a.csv", 12.5, "Поле"),
        ("b.csv", 8, "Поле"),
        ("c.csv", 25, "Дорога"),
    ]
    assert campaign["duty"] == [{"name": "Поле", "share": 0.8}, {"name": "Дорога", "share": 0.2}]


def test_shares_are_never_invented(cli, init, folder):
    assert "add up to 0.7" in init(runs="file,duty,share\na,field,0.5\nb,road,0.2\n").stderr
    assert "to_fill_in" in kinds(init(runs="file,duty\na,field\nb,road\n").json)
    assert "'share' is missing" in cli("report", folder).stderr
    init(runs="file,duty,share\na,field,0.9\nb,road,0.1\n")
    assert [each["share"] for each in stored(folder)["duty"]] == [0.9, 0.1]


@pytest.mark.parametrize(("language", "separator"), [("en", ","), ("uk", ";")])
def test_the_lists_that_init_writes_are_filled_in_and_read_back(cli, init, folder, language, separator):
    assert len(init("--lang", language).json["lists"]) == 2
    path = folder / "gauges.csv"
    blank = read_gauges(path)
    assert ([row.values["channel"] for row in blank.rows], blank.findings) == (["G1", "G2"], [])
    filled = separator.join(["G1", "Root", "", "-1", "56", "", "", "", "2", "2", ""])
    path.write_text(path.read_text("utf-8").replace("G1" + separator * 10, filled), "utf-8")
    answer = init("--gauges", path, "--runs", folder / "runs.csv").json
    assert (answer["runs"], kinds(answer, "warning")) == (["a.csv", "b.csv", "c.csv"], {"to_fill_in"})
    root = stored(folder)["channels"][0]
    assert (root["name"], root["detail"]["curve"], root["calibration"]["gauge_factor"]) == (
        "Root",
        "en1993:56",
        2,
    )
    assert (folder / "campaign.toml").read_text("utf-8").count("FILL IN the weld class") == 1


def test_a_second_init_adds_recordings_and_keeps_every_line(init, folder):
    init(gauges="name,curve\nG1,71\nG2,71\n")
    path = folder / "campaign.toml"
    text = path.read_text("utf-8").replace('"en1993:71" }', '"en1993:36" }  # бачив шов', 1)
    text = text.replace('[[runs]]\nname = "b.csv"\nfile', '# [[runs]]\n# name = "b.csv"\n# file')
    path.write_bytes(text.replace("\n", "\r\n").encode())
    before = path.read_bytes()
    assert init().json["added_runs"] == [] and path.read_bytes() == before
    record(folder / "d.csv")
    answer = init(gauges="name,curve\nG1,71\nG2,71\n").json
    assert answer["added_runs"] == ["d.csv"] and kinds(answer, "warning") == {"list_differs"}
    lines = iter(path.read_bytes().splitlines(keepends=True))
    assert all(line in lines for line in before.splitlines(keepends=True))
    assert not list(folder.glob("*.kept-*"))

    init("--update", gauges="name,curve\nG1,71\nG2,71\n")
    assert stored(folder)["channels"][0]["detail"]["curve"] == "en1993:71"
    assert all(each in path.read_text("utf-8") for each in ("# бачив шов", '# Was: curve = "en1993:36"'))


def test_a_merged_cell_holds_for_each_of_its_rows(cli, folder):
    book = openpyxl.Workbook()
    for row in (
        ["Позначення датчика", "Logger ch.", "Class", "Side", "Position", "Static stress"],
        [None, None, None, None, "mm", "MPa"],
        ["Д1", 1, 71, "left", 1500, 60],
        ["Д2", 2, 71, None, 2500],
    ):
        book.active.append(row)
    runs = book.create_sheet("Runs")
    for row in (["File", "Duty", "Share"], ["a", "field", 80], ["b"], ["c", "road", 20]):
        runs.append(row)
    for block in ("A1:A2", "B1:B2", "D3:D4", "F3:F9"):
        book.active.merge_cells(block)
    for block in ("B2:B3", "C2:C3"):
        runs.merge_cells(block)
    book.save(path := folder / "log.xlsx")
    assert cli("init", folder, "--gauges", path, "--runs", path).status == 0
    data = stored(folder)
    gauges = [(g["name"], g["position_m"], g["detail"]["static_stress_mpa"]) for g in data["channels"]]
    assert gauges == [("Д1", -1.5, 60), ("Д2", -2.5, 60)]
    assert [each["duty"] for each in data["runs"]] == ["field", "field", "road"]
    assert [each["share"] for each in data["duty"]] == [0.8, 0.2]


@pytest.mark.parametrize(("heading", "cell"), [("static stress", 60), ("k", 2.1), ("side", "left")])
def test_an_empty_cell_that_may_mean_as_above_is_named(init, heading, cell):
    answer = init(gauges=f"name,class,position,{heading}\nG1,71,1,{cell}\nG2,71,2,\n")
    assert f"{heading!r} is empty in rows 3" in answer.stderr


def test_a_refusal_names_the_column_left_out_and_gives_its_cure_once(init):
    answer = init(gauges="name,socket,class\nSG1,G1,71\nSG2,G2,71\n")
    assert answer.status == 2 and "'socket' is not understood" in answer.stderr
    assert "no channel 'SG1', nor 'SG2'" in answer.stderr and answer.stderr.count("A column 'channel'") == 1


def test_init_asks_for_the_loggers_gauge_factor_and_takes_it_later(init, folder):
    assert "no logger gauge factor" in init(gauges="name,class,k\nG1,71,2.1\n").stderr
    answer = init(gauges="name,class,k,logger k\nG1,71,2.1,2.1\n")
    assert "no logger gauge factor" not in answer.stderr and "list_differs" not in answer.stderr
    assert stored(folder)["channels"][0]["calibration"]["logger_gauge_factor"] == 2.1
    assert "list_differs" in init(gauges="name,class,k,logger k\nG1,71,2.1,2\n").stderr


def test_a_late_run_is_offered_the_campaigns_own_duties(init, folder):
    runs = "file,duty,share\na,Поле,80\nb,Поле,\nc,Road,20\n"
    init(runs=runs)
    record(folder / "d.csv")
    init()
    text = (folder / "campaign.toml").read_text("utf-8")
    assert "FILL IN its duty" in text and '# duty = "Поле"\n# duty = "Road"' in text
    init(runs=runs + "d,Road,\n")
    assert "# duty =" not in (folder / "campaign.toml").read_text("utf-8")


def test_a_no_break_space_in_a_files_name(init, folder):
    record(folder / "run 4.csv")
    assert init(runs="file,speed\nrun\xa04,12\n").status == 0
    assert stored(folder)["runs"][-1]["speed_kmh"] == 12


def test_a_distance_from_the_weld_does_not_become_a_zero(init, folder):
    answer = init(gauges="name,class,Offset (mm)\nG1,71,25\n")
    assert answer.status == 2 and "a zero is a reading, not a length" in answer.stderr
    assert init(gauges="name,class,Offset\nG1,71,25\n").status == 0
    assert stored(folder)["channels"][0]["calibration"]["zero"] == 25


def test_a_zero_whose_comma_may_mark_thousands_is_refused(init):
    answer = init(gauges="name;class;scale;zero\nG1;71;0,02;2,048\n")
    assert answer.status == 2 and "decimals or thousands" in answer.stderr


def test_runs_are_added_where_logs_give_the_shares(init, folder):
    init()
    path = folder / "campaign.toml"
    text = path.read_text("utf-8").replace('file = "a.csv"', 'file = "a.csv"\ntrack = "a.gpx"')
    text = text.replace('file = "b.csv"', 'file = "b.csv"\nduty = "turning"')
    season = '[season]\nlogs = ["may.gpx"]\n[[duty]]\nname = "spraying"\nmedium = "water"\n'
    path.write_text(text + season, "utf-8")
    record(folder / "d.csv")
    answer = init()
    assert answer.status == 0 and stored(folder)["runs"][-1]["file"] == "d.csv"
    assert "have no share" not in answer.stderr
    assert "left out of the life: c.csv, d.csv." in " ".join(answer.stderr.split())
