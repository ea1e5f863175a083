"""The offer, on the form for a new estimate, to draw on the other approved surveys of the cruise's stock."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.http import QueryDict

from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import SettingValue
from estimation.methods.daily.method import METHOD
from estimation.methods.daily.series.lending import can_borrow, settings_of_survey_alone, settings_that_draw_on
from estimation.models import Review, Stock, Study
from estimation.models.studies import JOINT_TOOL
from estimation.stock_series import lenders_by_cruise, repeated_cruises, surveys_of
from surveys.laboratory.labels import record_number
from surveys.models import Cruise

# With fewer other surveys the prior is offered, but is not the default.
MIN_SURVEYS_BY_DEFAULT = 2


@dataclass(frozen=True)
class StockOffer:
    """A stock whose other surveys a cruise could draw on."""

    stock: Stock
    survey_count: int
    changes: dict[str, SettingValue]
    # The approved cruises that are left out as copies, each with the cruise that it repeats.
    repeats: dict[str, str]


@dataclass(frozen=True)
class StockPrior:
    """What the form offers, and what it starts from."""

    offers: list[StockOffer]
    # The offer that fills in the form, if any.
    taken: StockOffer | None
    # The joint analysis that fills it in instead, if any.
    study: Study | None
    # The form's starting values, with those of the offer or the study.
    changes: Mapping[str, object]

    @property
    def is_joint(self) -> bool:
        """Whether the form starts with Z or S drawn from other surveys."""
        return "series" in (self.changes.get("z_source"), self.changes.get("s_source"))

    @property
    def other_offers(self) -> list[StockOffer]:
        return [offer for offer in self.offers if offer is not self.taken]


def stock_prior(cruise: Cruise, preset: str, changes: Mapping[str, object], query: QueryDict) -> StockPrior:
    """Return the offers for a cruise whose form would otherwise start from this preset and these changes.

    The address may name a `stock`, which may be "none", or a `study` that revises the run `from`. Otherwise the
    offer is taken only for a new estimate by the default preset, and only if the cruise's stock is not in doubt.
    """
    try:
        settings = METHOD.settings_from(changes, preset)
    except EstimateError:
        # The form says what is wrong with them.
        return StockPrior([], None, None, changes)
    wanted = can_borrow(settings, has_daily_peak=cruise.profile.spawning_hour is not None)
    stocks = list(Stock.objects.filter(species=cruise.profile.species_id, simulated=cruise.simulated))
    offers = []
    for stock in stocks:
        lenders = lenders_by_cruise(surveys_of(stock).exclude(cruise=cruise.pk))
        repeats = repeated_cruises([cruise.code, *lenders]) if lenders else {}
        others = {code: lender for code, lender in lenders.items() if code not in repeats}
        if drawing := settings_that_draw_on(others, wanted):
            offers.append(StockOffer(stock, len(others), drawing, repeats))
    alone = {**changes, **settings_of_survey_alone(settings)}

    if "stock" in query:
        taken = next((offer for offer in offers if str(offer.stock.pk) == query["stock"]), None)
        return StockPrior(offers, taken, None, alone | taken.changes if taken else alone)
    study_number = record_number(query.get("study", ""))
    study = Study.objects.filter(tool=JOINT_TOOL, pk=study_number).first() if study_number else None
    for revision in study.settings["runs"] if study else []:
        if str(revision["run"]) == query.get("from"):
            return StockPrior(offers, None, study, alone | revision["changes"])

    is_new = "from" not in query and not changes.keys() & {"z_source", "s_source"}
    own_stock = _own_stock(cruise, stocks) if is_new and preset == METHOD.default_preset else None
    for offer in offers:
        if offer.stock == own_stock and offer.survey_count >= MIN_SURVEYS_BY_DEFAULT:
            return StockPrior(offers, offer, None, {**changes, **offer.changes})
    return StockPrior(offers, None, None, changes)


def _own_stock(cruise: Cruise, stocks: list[Stock]) -> Stock | None:
    """Return the stock that the cruise was last submitted to, or else its species' only one."""
    last_review = Review.objects.filter(stock__in=stocks, run__cruise=cruise.pk).order_by("pk").last()
    if last_review:
        return last_review.stock
    return stocks[0] if len(stocks) == 1 else None
