"""Saved runs, their review, the stocks whose series they join, and studies."""

from estimation.models.cruise_sets import CruiseSet, Subject
from estimation.models.reviews import ApprovedFile, Review, ReviewNote
from estimation.models.runs import Run
from estimation.models.status import Status
from estimation.models.stocks import PublishedEstimate, Stock
from estimation.models.studies import Study

__all__ = [
    "ApprovedFile",
    "CruiseSet",
    "PublishedEstimate",
    "Review",
    "ReviewNote",
    "Run",
    "Status",
    "Stock",
    "Study",
    "Subject",
]
