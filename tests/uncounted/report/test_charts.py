import math
import re
from functools import partial
from xml.etree import ElementTree

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uncounted import InputError, estimate
from uncounted.report import Chart, charts
from uncounted.report.drawing.axes import Axis
from uncounted.report.drawing.canvas import Canvas, shortened, text_width
from uncounted.report.drawing.columns import columns
from uncounted.report.drawing.forest import forest
from uncounted.report.drawing.marks import Point, Series

SVG = "{http://www.w3.org/2000/svg}"
SIZES = st.floats(0.01, 1e12) | st.sampled_from([0.0, math.nan, math.inf])


def overlaps(first="a", second="b"):
    table = pd.DataFrame({first: [1, 1, 0], second: [1, 0, 1], "count": [50, 400, 100]})
    return charts(estimate(table))["overlaps"]


@given(st.lists(st.floats(0.01, 1e12), min_size=1, max_size=8), st.booleans())
def test_an_axis_holds_every_point_on_a_readable_number_of_ticks(values, zero):
    axis = Axis.around(values, zero=zero)
    assert axis.ticks[0] <= min(values) * (1 + 1e-9) and max(values) <= axis.high * (1 + 1e-9)
    assert 2 <= len(axis.ticks) <= 17


@given(st.dictionaries(st.text(), st.builds(Point, SIZES, SIZES, SIZES), min_size=1, max_size=4))
def test_any_labels_and_figures_make_well_formed_svg(rows):
    points = list(rows.values())
    band = Series("band", points[:1])
    for canvas in (
        forest(rows, x_title="x", band=band),
        columns(list(rows), [Series("", points, joined=True)], x_title="x", y_title="y", band=band),
    ):
        root = ElementTree.fromstring(Chart("name", next(iter(rows)), "", canvas).svg)
        values = " ".join(value for shape in root.iter() for value in shape.attrib.values())
        assert not re.search("nan|inf", values)


def test_bars_are_as_tall_as_their_counts():
    boxes = ElementTree.fromstring(overlaps().svg).iter(f"{SVG}rect")
    heights = [float(box.get("height")) for box in boxes if box.get("width") == "70"]
    assert [height / heights[0] for height in heights] == [1, 100 / 400, 50 / 400]


def test_a_shortened_label_keeps_its_ending_and_never_strands_a_thai_mark():
    for width in range(30, 120, 7):
        short = shortened("ผู้ป่วยที่เข้ารับการบำบัดที่ศูนย์นี้", width)
        assert text_width(short) <= width
        assert not re.search("…[\u0e31\u0e34-\u0e3a\u0e47-\u0e4e]", short)
    assert shortened("Outreach programme number 2", 100).endswith("2")


def test_the_whole_font_travels_only_with_text_that_needs_it():
    assert len(overlaps("police").svg) < 25_000 < len(overlaps("ตำรวจ").svg) < 100_000


def test_spare_spaces_do_not_stretch_a_label():
    canvas = Canvas()
    for label in ("a b", " a \n b "):
        canvas.text(0, 0, label)
    assert canvas.shapes[0] == canvas.shapes[1]


def test_a_chart_is_saved_by_its_file_name(tmp_path):
    overlaps("ตำรวจ").save(tmp_path / "chart.SVG")
    texts = ElementTree.parse(tmp_path / "chart.SVG").iter(f"{SVG}text")
    assert "ตำรวจ" in ["".join(text.itertext()) for text in texts]
    with pytest.raises(InputError, match="svg or png"):
        overlaps().save(tmp_path / "chart.gif")
    assert not (tmp_path / "chart.gif").exists()


@pytest.mark.parametrize("bold", [False, True])
@pytest.mark.parametrize("pair", ["น้ำ ถ้ำ", "12 13", "Řepy Žepy", "ệ ộ", "Київ Киев", "aก aข"])
def test_png_draws_in_the_carried_font_whatever_the_computer_has(monkeypatch, pair, bold):
    resvg = pytest.importorskip("resvg_py")

    def png(label):
        canvas = Canvas(20)
        canvas.text(0, 10, label, bold=bold)
        return Chart("name", "", "", canvas).png

    label, other = pair.split()
    usual = png(label)
    assert usual.startswith(b"\x89PNG")
    assert usual != png(other)
    monkeypatch.setattr(resvg, "svg_to_bytes", partial(resvg.svg_to_bytes, skip_system_fonts=True))
    assert png(label) == usual


@pytest.mark.parametrize("label", ["น้ำดำ", "WWW <&>", "ЖЮЩ", "‱‱‱"])
def test_a_label_in_a_png_fills_its_room_and_no_more(label):
    pytest.importorskip("resvg_py")

    def hidden_from(x):
        canvas = Canvas(20)
        canvas.text(0, 10, label)
        canvas.box(x, -5, 200, 30, "#fff")
        return Chart("name", "", "", canvas).png

    end = text_width(label)
    assert hidden_from(end - 3) != hidden_from(end + 1) == hidden_from(400)


def test_png_without_its_extra_says_what_to_install(monkeypatch):
    monkeypatch.setattr("uncounted.report.chart.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"uncounted\[png\]"):
        _ = overlaps().png


def test_charts_show_in_jupyter_and_name_those_that_exist(two_lists):
    drawn = two_lists.analysis.charts()
    assert drawn._repr_html_().count("<svg") == len(drawn)
    assert drawn["strictness"]._repr_svg_().startswith("<svg")
    with pytest.raises(KeyError, match="it has strictness"):
        drawn["flow"]
