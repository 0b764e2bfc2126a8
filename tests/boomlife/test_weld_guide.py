import re
from pathlib import Path
from xml.etree import ElementTree

from boomlife.welds import weld_guide
from lifecalc import material_named

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "weld-classes.md"


def test_the_page_shows_the_packages_joints_with_curves_that_exist():
    rows = [line for line in PAGE.read_text("utf-8").splitlines() if line.startswith("| ![")]
    for joint, row in zip(weld_guide().joints, rows, strict=True):
        curves = [material_named(each).name for each in (joint.round_curve, joint.rectangular_curve)]
        assert re.findall("`(.+?)`", row) == [each.lower().removeprefix("en1993:") for each in curves]
        assert all(each in row for each in (f"/{joint.key}.svg", joint.name, joint.advice, joint.source))


def test_every_joint_has_ukrainian_and_a_drawing_without_words():
    for joint in weld_guide("uk").joints:
        assert re.search("[а-я]", joint.name) and re.search("[а-я]", joint.advice)
        assert not re.search(r"[^\W\d]", "".join(ElementTree.fromstring(joint.svg).itertext()))
