"""What each method says about its own results. `pipeline.py` adds what all reports share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from importlib import import_module
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from epmsite.text import Message, Text
from estimation.methods.common.results import MethodResult
from estimation.methods.registry import FOLDERS
from estimation.reports.blocks import Block, KeyFigure, Paragraph
from estimation.reports.data_tables import DataTable, quantity_cells
from estimation.reports.data_warnings import DATA_WARNINGS
from estimation.reports.quantities import NamedQuantity, spawning_biomass

ResultT = TypeVar("ResultT", bound=MethodResult)


class Headline(NamedTuple):
    """The figures that lead the summary, and what they mean."""

    figures: list[KeyFigure]
    points: list[Paragraph]


class Comparable(NamedTuple):
    """The estimates of a result that can be set beside those of another, and why any others cannot."""

    quantities: list[NamedQuantity]
    note: Text = ""


class MethodReport(ABC, Generic[ResultT]):
    """The words, tables and figures of one result. Each method's report folder has a subclass, as `REPORT`."""

    # Stands above the title, and names the method. Marked with `gettext_lazy`.
    subtitle: ClassVar[str]
    # The codes of the warnings that put the result itself in doubt, each with a short sentence for the summary.
    serious_warnings: ClassVar[Mapping[str, str]] = {}

    def __init_subclass__(cls) -> None:
        """Add the warnings about the data, which every method gets."""
        super().__init_subclass__()
        cls.serious_warnings = {**DATA_WARNINGS, **cls.serious_warnings}

    def __init__(self, result: ResultT) -> None:
        self.result = result

    @abstractmethod
    def headline(self) -> Headline:
        """Return the figures that lead the summary, and what they mean."""

    @abstractmethod
    def effort(self) -> list[Text]:
        """Return what was sampled, as a list such as "900 tows", "70 trawls"."""

    @abstractmethod
    def quantities(self) -> list[NamedQuantity]:
        """Return the main estimates. Two runs are compared by them."""

    @abstractmethod
    def blocks(self) -> list[Block]:
        """Return the tables and figures that follow the summary."""

    @abstractmethod
    def methods_section(self) -> list[Paragraph]:
        """Return how the result was calculated, with the settings that it had."""

    def totals(self) -> list[NamedQuantity]:
        """Return the estimates that can be compared with those of another method."""
        return [spawning_biomass(self.result.total.biomass_t)]

    def comparable_with(self, other: ResultT) -> Comparable:
        """Return the estimates that can be compared with another result of the same method."""
        return Comparable(self.quantities())

    def assumptions(self) -> list[Text]:
        """Return a notice for each thing that the survey did not measure itself."""
        return []

    def interval_cautions(self) -> list[Message]:
        """Return the reasons, from `known_limits`, not to read the leading interval as 95%."""
        return []

    def table_cautions(self) -> list[Message]:
        """Return the known limits of the other numbers, which the report states under their tables."""
        return []

    def diagnostic_checks(self) -> list[Text]:
        """Return what each diagnostic found whose verdict is Check."""
        return []

    def cautions(self) -> list[Text]:
        """Return sentences for the summary about doubts that no warning covers."""
        return []

    def exclusions_note(self) -> Text:
        """Return what a reader should know about the effect of excluding a record."""
        return ""

    def setting_has_effect(self, name: str) -> bool:
        """Whether the report should list this setting."""
        settings = self.result.settings
        option = settings.options()[name]
        if getattr(settings, name) is None and not option.is_reported_when_blank:
            return False
        return option.applies(settings.as_dict())

    def data_tables(self) -> dict[str, DataTable]:
        """Return the unrounded tables, by the names of their CSV files. Their names and headings are released."""
        rows = [
            {"quantity": str(named.name), "unit": str(named.unit), **quantity_cells(named.quantity)}
            for named in self.quantities()
            if named.quantity
        ]
        return {"estimates": DataTable.from_rows(rows)} if rows else {}

    def extra_sheets(self) -> dict[str, list[list[Any]]]:
        """Return the sheets that only the workbook has, each as its headings and then its rows."""
        return {}


def method_report_of(result: MethodResult) -> MethodReport[Any]:
    """Return the report of the method that gave this result."""
    return import_module(f"estimation.reports.{FOLDERS[result.method]}.report").REPORT(result)
