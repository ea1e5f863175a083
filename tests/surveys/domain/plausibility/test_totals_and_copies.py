"""A total in place of one sex in some trawls, and tows that are there twice at slightly different positions."""

import pandas as pd
import pytest

from surveys.domain.plausibility.checking import check_cruise
from tests.surveys.domain.plausibility.test_slips import changed, only_flag


@pytest.mark.parametrize("column", ["males_counted", "females_counted"])
@pytest.mark.parametrize("step", [2, 5])
def test_a_total_in_some_trawls_is_named(column, step):
    def change(trawls):
        totals = trawls.females_counted + trawls.males_counted
        return trawls.assign(**{column: trawls[column].mask(trawls.index % step == 0, totals)})

    flag = only_flag(changed("trawls", change))
    assert (flag.columns[0], flag.message.code) == (column, "sex_counts.is_total_in_some")


@pytest.mark.parametrize(("extra_eggs", "is_copy"), [(0, True), (1, False)])
def test_a_close_tow_is_a_copy_only_if_its_counts_are_the_same(extra_eggs, is_copy):
    def change(tows):
        close = tows.assign(tow=tows.tow + "b", latitude=tows.latitude + 0.003, stage_2=tows.stage_2 + extra_eggs)
        return pd.concat([tows, close[60:120]])

    codes = {flag.message.code for flag in check_cruise(changed("tows", change))}
    assert ("doubled_rows.moved" in codes) is is_copy
