import tomllib
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from boomlife.example.runs import GAUGES_M, STIFF_SUSPENSION
from boomlife.modelling.model_file import load_model, save_model
from boomlife.modelling.toml_document import toml_document
from boomsim import EXAMPLE_BOOM, Chassis, CubicLinkage, Linkage, Suspension
from boomsim.linkage import DIRECT


@pytest.fixture
def version_1(fixtures):
    return fixtures / "boom-model" / "version-1.toml"


def test_version_1_opens(version_1):
    model = load_model(version_1)
    linkage = Linkage(link_m=0.45, anchor_m=0.5, spring_m=0.48)
    assert (model.boom.width_m, model.boom.mass_kg, model.boom.modulus_mpa) == (20, 300, 210_000)
    assert model.suspension == Suspension(
        stiffness_n_m=30_000, damping_ns_m=1500, half_spacing_m=0.6, linkage=linkage
    )
    assert model.chassis == Chassis(track_m=2.25, bounce_hz=2.4, roll_hz=1.2, damping_ratio=0.15)
    worked_out, stated = (model.detail(gauge).static_stress_mpa for gauge in model.gauges)
    assert (worked_out, stated) == pytest.approx((15 * 9.80665 * 8**2 / 2 / 80, 12), abs=0.01)


@pytest.mark.parametrize("linkage", [Linkage(), CubicLinkage(), DIRECT])
def test_a_saved_model_reads_back(version_1, tmp_path, linkage):
    path = tmp_path / "copy.toml"
    model = replace(load_model(version_1), name='Штанга "A"\n#1', suspension=Suspension(linkage=linkage))
    save_model(model, path, inputs=[], comment="A copy.")
    assert load_model(path) == replace(model, path=path)


def test_the_default_is_the_model_behind_the_example():
    model = load_model(None)
    assert (model.boom, model.suspension, model.chassis) == (EXAMPLE_BOOM, STIFF_SUSPENSION, Chassis())
    assert model.sections_m == GAUGES_M
    assert [finding.kind for finding in model.findings] == ["example_boom"]


def test_without_gauges_the_springs_and_steps_are_watched(version_1, tmp_path):
    path = tmp_path / "bare.toml"
    path.write_text(version_1.read_text(encoding="utf-8").split("[[gauges]]")[0], encoding="utf-8")
    model = load_model(path)
    assert model.sections_m == (-0.6, 0.6, -4, 4)
    assert [finding.kind for finding in model.findings] == ["detail_assumed"]


def test_a_new_gauge_takes_the_nearest_detail_but_its_own_weight(version_1):
    model = load_model(version_1).at([-5.0])
    detail = model.detail(model.gauges[0])
    assert detail.curve == "iiw:71"
    assert detail.static_stress_mpa == pytest.approx(15 * 9.80665 * 5**2 / 2 / 80, abs=0.01)


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("format_version = 1", "format_version = 2", "newer"),
        ("stiffness_n_m", "stifness_n_m", "Did you mean 'stiffness_n_m'"),
        ("anchor_m", "ancor_m", "Did you mean 'anchor_m'"),
        ("{ link_m = 0.45, anchor_m = 0.5, spring_m = 0.48 }", '"cubic"', '"published"'),
        ("length_m = 6", "length_m = -6", "segment 2"),
        ("210000", "210", "elastic modulus"),
        ("position_m = 4", "position_m = 11", "position on the boom"),
        ("position_m = 4", "position_m = -2", "same position"),
        ("iiw:71", "oak", "oak"),
        ('medium = "water"', "crack_mm = 2", "new boom"),
    ],
)
def test_mistakes_name_the_file_and_the_cause(version_1, tmp_path, old, new, cause):
    path = tmp_path / "mistake.toml"
    path.write_text(version_1.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(ValueError, match=f"mistake.toml.*{cause}"):
        load_model(path)


@given(st.text(), st.floats(allow_nan=False, allow_infinity=False))
def test_any_text_and_number_survive_as_toml(text, number):
    document = {"a": number, "table": {"b": text, "c": {"d": True}}, "rows": [{"e": text}]}
    assert tomllib.loads(toml_document(document, "A comment.")) == document
