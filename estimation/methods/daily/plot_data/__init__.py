"""The data and fitted curves behind a result, so that its figures can be drawn from the result alone."""

from typing import Any  # TEMPORARY: delete with the names below

from estimation.methods.common.map_data import columns_of as columns_of  # TEMPORARY: use common.map_data
from estimation.methods.common.map_data import rings_of as rings_of  # TEMPORARY: use common.map_data

CURVE_POINTS = 41  # TEMPORARY: use plot_data.curves


def survey_stations(*arguments: Any) -> Any:  # TEMPORARY: use plot_data.maps
    from estimation.methods.daily.plot_data import maps

    return maps.survey_stations(*arguments)


def survey_chart(*arguments: Any) -> Any:  # TEMPORARY: use plot_data.maps.preview_map
    from estimation.methods.daily.plot_data import maps

    return maps.preview_map(*arguments).to_record()


def survey_facts(cruise: Any) -> Any:  # TEMPORARY: use daily.calculation.survey_facts
    from estimation.methods.daily import calculation

    return calculation.survey_facts(cruise).to_record()
