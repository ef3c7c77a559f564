import numpy as np
import pytest
import shapely

from searoom.geo import shoreline
from searoom.report.figures import new_figure, to_svg
from searoom.report.maps import Map, extent_around


def test_ticks_are_plain_text_without_an_offset():
    figure, axes = new_figure()
    axes.semilogy([0, 8e-5], [1e-6, 1e-2])
    to_svg(figure)
    assert "10⁻⁴" in [label.get_text() for label in axes.get_yticklabels()]
    assert "4×10⁻⁵" in [label.get_text() for label in axes.get_xticklabels()]


def test_a_dense_figure_stays_small_and_repeats():
    def draw():
        figure, axes = new_figure()
        axes.scatter(*np.random.default_rng(1).normal(size=(2, 20_000)), s=2)
        return to_svg(figure)

    assert len(first := draw()) < 400_000
    assert first == draw()


@pytest.mark.parametrize(
    ("extent", "dry", "wet"),
    [
        ((-75, 40, -73, 41.5), (-74.5, 40.8), (-73.5, 40.2)),
        ((-89, 41, -84, 45), (-85, 43), (-87, 43)),
        ((175, 62, -170, 72), (183, 67), (182, 63)),
    ],
    ids=["coast", "lake", "antimeridian"],
)
def test_land(extent, dry, wet):
    land = shoreline.land(extent, "i")
    assert shapely.contains_xy(land, *dry)
    assert not shapely.contains_xy(land, *wet)


def test_a_map_takes_the_short_way_across_the_antimeridian():
    chart = Map(extent_around([179, -179], [52, 53]), shoreline=False)
    assert chart.extent[2] - chart.extent[0] < 6
    assert np.diff(chart.x([179, -179])) == pytest.approx(2)


def test_the_scale_bar_is_as_long_as_it_says():
    chart = Map((10, 59.99, 10.2, 60.01), shoreline=False)
    chart.finish()
    share = np.ptp(chart.axes.lines[0].get_xdata())
    assert chart.axes.texts[-1].get_text() == "2 km"
    assert share * 0.2 * 55_800 == pytest.approx(2000, rel=0.01)


def test_labels_that_cannot_fit_are_left_out():
    chart = Map((0, 0, 1, 1), shoreline=[shapely.box(0, 0, 0.2, 1)])
    chart.labels([0.5] * 20, [0.5] * 20, [f"Pier {n}" for n in range(20)])

    assert 4 <= len(chart.axes.texts) < 20
    assert to_svg(chart.finish()).startswith("<svg")
