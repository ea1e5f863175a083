"""TEMPORARY: the old untyped report helpers. Use blocks.py, quantities.py, data_tables.py and method_report.py."""

from collections.abc import Iterable
from typing import Any

from estimation.methods.common.results import Quantity
from estimation.reports import blocks, quantities
from estimation.reports.blocks import TextTable
from estimation.reports.daily.assumptions import stated_value as stated  # noqa: F401
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.data_tables import DataTable
from estimation.reports.data_tables import flat_row as flat  # noqa: F401
from estimation.reports.method_report import Headline, MethodReport
from estimation.reports.numbers import large  # noqa: F401

Block = tuple[str, Any]
Pairs = list[tuple[str, str]]
Named = tuple[str, str, Any, float | None]
Rows = list[dict[str, Any]]

# Each method's own report should take its part of these, reworded and marked for gettext.
_SERIOUS = SERIOUS_WARNINGS | {
    "transects_too_close": "Transects lie closer than a patch is wide.",
    "few_transects": "Few transects have tows.",
    "bootstrap_bias": "The bootstrap shows a bias.",
    "no_low_stratum": "The survey did not reach the edge of the eggs.",
    "larvae_unknown": "Some tows' larvae are not known.",
    "negative_alpha_1": "Egg mortality came out negative in series 1.",
    "negative_alpha_2": "Egg mortality came out negative in series 2.",
    "no_alpha": "Some years have no solution.",
    "larval_fit_failed": "Some years have no larval curve.",
    "unsampled_region": "Some regions were not sampled every year.",
    "much_inferred": "Much of a cruise's spawning was inferred from unfinished jars.",
    "larvae_unmeasured": "Some jars' larvae were not measured.",
    "stratum_not_towed": "Much of the high-density stratum has no net tow.",
    "odd_transects": "Some transects look misnamed.",
    "transects_unfinished": "Many samples have no transect.",
    "long_samples": "Some samples are implausibly long.",
    "open_end": "Spawning ran on beyond the cruises.",
    "areas_uneven": "The cruises cover different areas.",
}


def _named(name: str, unit: str, quantity: Any, truth: float | None = None) -> quantities.NamedQuantity:
    typed = Quantity.model_validate(quantity) if quantity else None
    return quantities.NamedQuantity(name, unit, typed, truth, uses_power_of_ten=unit != "t")


def leading_figures(label: str, unit: str, quantity: Any) -> Any:
    return quantities.key_figures(_named(label, unit, quantity), unit_in_label=" per " in unit)


def with_se(quantity: Any, divisor: float = 1) -> str:
    return quantities.with_se(_named("", "", quantity).quantity, divisor)


def quantities_table(title: str, named: Iterable[Named], note: str = "") -> TextTable:
    return quantities.quantities_table(title, [_named(*entry) for entry in named], note)


def numbers_table(title: str, headings: list[str], rows: list[list[str]], note: str = "", total: bool = False) -> Block:
    return "table", blocks.numbers_table(title, headings, rows, note, with_total=total)


def as_block(old: Block) -> Any:
    kind, content = old
    if kind == "heading":
        return blocks.Heading(content)
    if kind == "paragraphs":
        return blocks.Paragraphs([blocks.Paragraph(*pair) for pair in content])
    if kind == "bullets":
        return blocks.WarningList([blocks.ShownWarning(text, bool(lead)) for lead, text in content])
    return content


def old_report(title: str, *functions: Any) -> Any:
    headline, effort, borrowed, named, old_blocks, methods, data = functions

    class OldReport(MethodReport[Any]):
        subtitle = title
        serious_warnings = _SERIOUS

        def headline(self) -> Headline:
            return Headline(*headline(self.result.to_record()))

        def effort(self) -> Any:
            return [effort(self.result.to_record())]

        def assumptions(self) -> Any:
            return borrowed(self.result.to_record())

        def quantities(self) -> Any:
            return [_named(*entry) for entry in named(self.result.to_record())]

        def blocks(self) -> Any:
            return [as_block(block) for block in old_blocks(self.result.to_record())]

        def methods_section(self) -> Any:
            return [blocks.Paragraph(*pair) for pair in methods(self.result.to_record())]

        def setting_has_effect(self, name: str) -> bool:
            needs_peak = self.result.settings.options()[name].needs_daily_peak
            has_peak = getattr(self.result, "has_daily_peak", True)
            return (has_peak or not needs_peak) and super().setting_has_effect(name)

        def data_tables(self) -> dict[str, DataTable]:
            own = {name: DataTable.from_rows(rows) for name, rows in data(self.result.to_record()).items() if rows}
            return super().data_tables() | own

    return OldReport
