"""The days of a season that runs past New Year, against a calendar."""

from dataclasses import replace
from datetime import date

import pytest

from estimation.api import analyse
from tests.support import small_cruise


def cruise_between(code, first_day, last_day):
    return replace(small_cruise(), code=code, start_date=first_day, end_date=last_day)


@pytest.mark.parametrize(
    ("settings", "expected_from_days"),
    [
        # 11 December is 344 days after 1 January. Each cruise takes half of the 20 days between them.
        ({}, [344 - 10, 344 + 10 + 10]),
        ({"outside": "dates", "season_start": "2021-12-11", "season_end": "2022-01-19"}, [344, 344 + 10 + 10]),
    ],
)
def test_days_are_counted_from_1_january_of_the_first_cruises_year(settings, expected_from_days):
    december = cruise_between("December", date(2021, 12, 11), date(2021, 12, 20))
    january = cruise_between("January", date(2022, 1, 10), date(2022, 1, 19))
    result = analyse("season", [january, december], settings)
    assert [cruise["from_day"] for cruise in result["cruises"]] == expected_from_days
