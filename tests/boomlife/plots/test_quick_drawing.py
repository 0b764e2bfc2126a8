"""The report's short cuts in drawing give what matplotlib and SciPy give."""

import io
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression

from boomlife.plots.life import plain_log_axes
from boomlife.plots.sprayer import _nearest_rising
from boomlife.plots.style import new_chart, new_chart_pair, styled


@styled
def chart(kind):
    figure, axes, *_ = new_chart_pair(2, 1) if kind == "pair" else new_chart(2.5)
    axes.plot([1e3, 7e5], [3e7, 9e7] if kind == "factor" else [13, 170])
    axes.set(xlabel="" if kind == "pair" else "across", ylabel="up")
    if kind == "log":
        plain_log_axes(axes, (10, 200))
    elif kind == "inverted":
        axes.set_ylim(150, -50)
    elif kind == "bare":
        axes.set(xticks=[], yticks=[])
    return figure


def texts(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return sorted(
        (each.text, each.get("style"), float(each.get("x")), float(each.get("y"))) for each in found
    )


@pytest.mark.parametrize("kind", ["linear", "log", "inverted", "bare", "factor", "pair"])
def test_every_label_stands_where_matplotlib_puts_it(kind):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        chart(kind).savefig(plain := io.BytesIO(), format="svg")
    for ours, theirs in zip(texts(chart(kind).final_svg()), texts(plain.getvalue()), strict=True):
        assert ours[:2] == theirs[:2]
        assert ours[2:] == pytest.approx(theirs[2:], abs=0.3)  # points


@given(st.lists(st.floats(-100, 100), min_size=1, max_size=30))
def test_labels_are_shifted_by_isotonic_regression(values):
    assert _nearest_rising(np.array(values)) == pytest.approx(isotonic_regression(values).x, abs=1e-9)


@pytest.mark.parametrize("label", ["Імовірність руйнування (%)", "Еквів. симетричний розмах (МПа)"])
def test_a_long_label_stays_within_the_picture(label):
    figure, axes = styled(new_chart)(2.3)
    axes.set_ylabel(label)
    figure.set_dpi(600)  # where rounding letters to pixels changes no width
    figure.draw_without_rendering()
    assert axes.yaxis.label.get_window_extent().y1 < axes.bbox.y1 + 0.02 * figure.dpi
