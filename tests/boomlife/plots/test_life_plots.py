import io

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from pytest import approx

from boomlife.language import use_language
from boomlife.plots.life import crack_figure, failure_chance_figure, life_figure, sn_figure
from lifecalc import Exposure, Scatter, Service, assess
from tests.lifecalc.loads import TUBE, rows, st3, swing, weld


def test_the_figures_show_the_assessment():
    answer = assess([swing(100, 0)], weld(section=TUBE), Service(crack_mm=1), scatter=Scatter())
    [sn], [crack], [chance] = (draw(answer).axes for draw in (sn_figure, crack_figure, failure_chance_figure))
    cycles, ranges = sn.lines[0].get_data()
    assert cycles[ranges == 100] == approx(715822)
    assert sn.collections[0].get_paths()[0].vertices.max(axis=0) == approx([3850 * 3600, 100])
    assert crack.lines[0].get_xydata()[-1] == approx([answer.growth_hours, answer.crack.length_mm[-1]])
    assert chance.lines[0].get_ydata() == approx([100 * each for each in answer.scatter.failure_chance])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("exposure", "service", "panels"),
    [
        (Exposure(rows(), 60), Service(), 1),
        (swing(30, 0), Service(), 3),
        (swing(100, 0), Service(crack_mm=39), 3),
        (swing(900, 800), Service(), 3),
    ],
)
def test_dead_resting_and_broken_booms_can_be_drawn(exposure, service, panels):
    figure = life_figure(assess([exposure], st3(section=TUBE), service, scatter=Scatter(draws=100)))
    figure.savefig(io.BytesIO(), format="svg")
    assert len(figure.axes) == panels


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_legend_of_the_sn_chart_hides_nothing(language):
    with use_language(language):
        figure = sn_figure(assess([swing(10, 0)], weld(medium="nurelle-d"), Service()))
    FigureCanvasAgg(figure).draw()
    [axes] = figure.axes
    legend = axes.get_legend().get_window_extent()
    assert axes.bbox.y1 - 1e-6 <= legend.y0 < legend.y1 <= figure.bbox.y1
    assert 0 <= legend.x0 < legend.x1 <= figure.bbox.x1
