"""A kept figure is used only for a figure that would be drawn the same."""

from dataclasses import replace

from epmsite.text import LazyText, as_message
from estimation.reports.figures.shapes import BLUE, Axis, Figure, Label, Points
from estimation.reports.renderers import drawn_figures
from estimation.reports.renderers.drawn_figures import DrawnFigures


def figure(y=2.0, name="Tows"):
    return Figure("key", "Title", "", Axis(LazyText("Age")), Axis("Eggs"), [Points(as_message(name), [1.0], [y], BLUE)])


def test_a_figure_is_drawn_again_only_if_a_value_a_word_or_the_kind_of_file_differs(monkeypatch):
    kept = DrawnFigures()
    assert kept.file_of(figure(), "svg", lambda: b"first") == b"first"
    assert kept.file_of(figure(), "svg", lambda: b"new") == b"first"
    assert kept.file_of(figure(), "png", lambda: b"new") == b"new"
    for other in (figure(y=2.000001), figure(name="Trawls"), replace(figure(), labels=[Label("North", 1, 2)])):
        assert kept.file_of(other, "svg", lambda: b"new") == b"new"
    monkeypatch.setattr(LazyText, "__str__", lambda text: "Edad")
    assert kept.file_of(figure(), "svg", lambda: b"new") == b"new"


def test_the_figure_that_was_used_longest_ago_is_forgotten_first(monkeypatch):
    monkeypatch.setattr(drawn_figures, "MAX_KEPT_BYTES", 6)
    kept = DrawnFigures()
    for y in (1.0, 2.0, 1.0, 3.0):
        kept.file_of(figure(y), "svg", lambda: b"old")
    assert [kept.file_of(figure(y), "svg", lambda: b"new") for y in (1.0, 2.0)] == [b"old", b"new"]
