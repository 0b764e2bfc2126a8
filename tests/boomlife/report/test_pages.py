"""What the pages say, and where it stands."""

import itertools
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pypdf
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from boomcore.findings import RunFinding
from boomlife.campaign.loading import load_campaign
from boomlife.language import use_language
from boomlife.pipeline.assessment import assess_campaign
from boomlife.pipeline.results import Exclusion
from boomlife.plots.cycles import matrix_figure
from boomlife.plots.sprayer import PlacedGauge, boom_figure
from boomlife.plots.track import damage_figure
from boomlife.report import wording, writing
from boomlife.report.front_page import front_page
from boomlife.report.gauge_pages import gauge_pages
from boomlife.report.overview_pages import life_eaters
from boomlife.report.paperwork import Paperwork
from boomlife.report.verdict_words import gauge_sentences, verdict_sentence
from processing.cycles import Cycles
from processing.matrix import range_mean_matrix
from processing.usage.duties import Band
from tests.boomlife.campaigns import CRACKED, HEAD, WELD, run, sine, write_campaign, write_csv


def results_of(folder, channels, stress_mpa):
    return assess_campaign(load_campaign(write_campaign(folder, HEAD + channels + run("a"), a=stress_mpa)))


def rough(rms_mpa, seconds):
    noise = np.convolve(np.random.default_rng(1).standard_normal(100 * seconds), np.hanning(40), "same")
    return rms_mpa * noise / noise.std()


def page_texts(path):
    return [
        "".join(page.extract_text().replace("\u200b", "").split()) for page in pypdf.PdfReader(path).pages
    ]


def test_the_largest_summary_fits_four_pages_and_the_contents_are_true(tmp_path, monkeypatch):
    signatures = "".join(f'[[report.signatures]]\nrole = "Signer{n}"\n' for n in range(6))
    place = 'place = "' + "верхній пояс біля шарніра " * 7 + '"\n'
    one = results_of(tmp_path, signatures + WELD + place, sine(100))
    [gauge], [first] = one.gauges, one.runs

    def named(name):
        settings = gauge.channel.settings.model_copy(update={"name": name})
        return replace(gauge, channel=replace(gauge.channel, settings=settings))

    many = replace(
        one,
        gauges=tuple(named(f"Left wing G{n}") for n in range(30)),
        runs=one.runs
        + tuple(
            replace(first, settings=first.settings.model_copy(update={"name": f"Stubble field {n}"}))
            for n in range(40)
        ),
        exclusions=tuple(
            Exclusion("a", ("G",), 2.0, 4.5, f"Cut{n} " + "a loose cable " * 20) for n in range(12)
        ),
    )
    monkeypatch.setattr(writing, "gauge_pages", lambda *_: ())  # drawing thirty takes long
    writing.write_report(many, tmp_path / "report", language="uk")
    pages = page_texts(tmp_path / "report/report.pdf")
    summary = "".join(pages[:4])
    assert all(words in summary for words in ("Signer5", "Cut7", "від2до4,5с"))
    assert all(words in "".join(pages[3:]) for words in ("LeftwingG29", "Stubblefield39", "Cut11"))
    for title in ("Навмиснівилучення", "Підписи", "Усізаїзди", "Методиіприпущення"):
        stated = int(re.search(rf"{title}\.+(\d+)", summary)[1])
        assert re.search(rf"{title}(?!\.)", pages[stated - 1])


def test_no_page_is_nearly_empty(hostile_report):
    """On every page some text stands below the top third."""
    for page in pypdf.PdfReader(hostile_report / "report.pdf").pages:
        heights_pt = []

        def note(text, page_matrix, text_matrix, *_, heights_pt=heights_pt):
            if text.strip():
                heights_pt.append(text_matrix[5] * page_matrix[3] + page_matrix[5])

        page.extract_text(visitor_text=note)
        assert min(each for each in heights_pt if each > 50) < 842 * 2 / 3  # the footer is below 50


@pytest.mark.parametrize(("count", "letters"), [(1, 2), (16, 4), (16, 20), (64, 20)])
@pytest.mark.parametrize("spread_m", [0, 12])
def test_every_gauge_has_a_label_of_its_own_on_the_sketch(count, letters, spread_m):
    positions_m = np.random.default_rng(count).uniform(12 - 2 * spread_m, 12, count)
    gauges = [PlacedGauge(f"{n}".rjust(letters, "g"), at, "pass", n + 1) for n, at in enumerate(positions_m)]
    figure = boom_figure(gauges, gauges[0].name, 24)
    labels = figure.axes[0].texts
    others = [each.name if count <= 16 else str(each.rank) for each in gauges[1:]]
    assert {each.get_text() for each in labels} == {f"Critical: {gauges[0].name}", *others}
    figure.set_dpi(600)  # so that hinting does not widen the letters
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [each.get_window_extent(renderer) for each in labels]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_the_matrix_rings_the_few_cycles_that_do_the_damage():
    cycles = Cycles(range=np.array([0.5, 49.5, 99.5]), mean=np.zeros(3), count=np.array([1e4, 1, 1]))
    [rings] = matrix_figure(range_mean_matrix(cycles, range_width=1), "MPa").axes[0].collections
    assert rings.get_offsets()[:, 0].tolist() == [49.5, 99.5]
    assert rings.get_sizes()[0] / rings.get_sizes()[1] == pytest.approx((49.5 / 99.5) ** 3)


def test_a_short_record_gives_the_minutes_needed_in_both_languages(tmp_path):
    results = results_of(tmp_path, WELD, rough(8, 60))
    [finding] = [each for each in results.findings if each.kind == "record_too_short"]
    [minutes] = re.findall(r"\d+", finding.message)
    assert f"Record about {minutes} min" in verdict_sentence(results)
    assert "less stress" not in str(list(front_page(results)))
    assert "lies below the typical range" in str(list(front_page(results)))
    with use_language("uk"):
        assert f"{minutes} хв" in verdict_sentence(results)


def test_a_gauge_without_a_curve_is_promised_no_life_and_no_margin(tmp_path):
    results = results_of(tmp_path, '[[channels]]\nname = "G"\ndetail = {}\n', rough(5, 60))
    assert "unproven: curve not chosen" in verdict_sentence(results)
    assert next(gauge_sentences(results.worst)) == "No life can be stated."
    assert "more stress" not in str(list(front_page(results)))


def test_a_found_crack_is_said_first(tmp_path):
    cracked = (
        '[[channels]]\nname = "G"\ndetail = { curve = "en1993:71", section = "60x60x3", crack_mm = 1 }\n'
    )
    assert verdict_sentence(results_of(tmp_path, cracked, sine(20))).startswith("A crack was found at G")


def test_a_stated_fold_is_named_with_its_share(tmp_path):
    fold = '[[transitions]]\nbetween = ["a", "b"]\nper_hour = 40\n'
    path = write_campaign(tmp_path, HEAD + WELD + run("a") + run("b") + fold, a=sine(5), b=sine(5) - 200)
    results = assess_campaign(load_campaign(path))
    assert "Changing between “a” and “b” does 100 % of the damage" in str(list(front_page(results)))
    assert "a ↔ b" in str(list(life_eaters(results)))


def test_an_upper_bound_beyond_all_figures_is_unknown():
    bounds = [wording.at_most(wording.in_hours(each), True) for each in (np.inf, 2e6, 500, 0)]
    assert bounds == ["–", "–", "≤\u00a0500 h", "0 h"]


@pytest.mark.parametrize("language", ["en", "uk"])
def test_a_finding_names_a_key_as_the_campaign_file_does(language):
    message = "If the load is real, say so with `lightly_loaded=True`."
    with use_language(language):
        [remark] = wording.remarks([RunFinding("no_load", message)]).items
    assert " lightly_loaded = true" in remark.text
    assert "`" not in remark.text + remark.original


@pytest.mark.parametrize("folds", ["", '[[transitions]]\nbetween = ["a", "b"]\nper_hour = 2\n'])
def test_the_matrix_says_that_it_leaves_out_folds(tmp_path, folds):
    path = write_campaign(tmp_path, HEAD + WELD + run("a") + run("b") + folds, a=sine(40), b=sine(30) + 50)
    results = assess_campaign(campaign := load_campaign(path))
    captions = (
        getattr(each, "caption", "")
        for each in gauge_pages(results, results.gauges[0], Paperwork.of(campaign))
    )
    [caption] = (each for each in captions if each.startswith("Rainflow"))
    assert ("Folds" in caption) == bool(folds)


@pytest.mark.parametrize(("slower_s", "bars"), [(1, 0), (20, 4)])
def test_a_run_at_one_speed_has_no_bars(slower_s, bars):
    time_s = np.arange(3.0)
    track = SimpleNamespace(time_s=time_s, latitude_deg=50 + time_s / 1e4, longitude_deg=30 + time_s / 1e4)
    bands = [Band("spraying", 10, 9, 11, slower_s, 0.1), Band("spraying", 12, 11, 13, 100, 0.3)]
    pieces = time_s[:-1], time_s[1:], np.array([1e-6, 2e-6])
    figure = damage_figure(track, pieces, bands, ([1, 2], [1, 2]), per_hectare=True, channel="G1")
    assert sum(len(group) for axes in figure.axes for group in axes.containers) == bars


@pytest.mark.parametrize(("range_mpa", "is_safe"), [(40, True), (200, False)])
def test_no_inspection_is_called_safe_against_a_crack_that_breaks_in_hours(tmp_path, range_mpa, is_safe):
    results = results_of(tmp_path, CRACKED, sine(range_mpa))
    assert (results.worst.assessment.inspection.interval_hours > 10) == is_safe
    front = str(list(front_page(results)))
    own = str(list(gauge_pages(results, results.worst, Paperwork.of(results.campaign))))
    assert ("too fast for any inspection" in front, "None is safe" in own) == (not is_safe, not is_safe)


def test_page_one_names_the_gauge_that_withholds_the_pass(tmp_path):
    write_csv(tmp_path / "a.csv", {"G [MPa]": sine(25, 700), "Lug [MPa]": sine(20, 700)})
    weld = WELD.replace(" }", ", static_stress_mpa = 0 }").replace(":71", ":56")
    twice = weld.replace('"G"', '"Lug"') + "calibration = { scale = 0.9 }\n"
    results = assess_campaign(load_campaign(write_campaign(tmp_path, HEAD + weld + twice + run("a"))))
    assert [(each.name, each.verdict) for each in results.gauges] == [("G", "pass"), ("Lug", "unknown")]
    assert "The doubt lies at Lug." in verdict_sentence(results)
    assert "calibrates it again" in str(list(front_page(results)))
