"""The checks of `epm verify`: EPM's calculations, compared with values that come from elsewhere.

The papers' examples each check one formula. The whole surveys check every step from a cruise's files to its biomass.
"""

from estimation.verification.check import Check
from estimation.verification.cufes import cufes_checks
from estimation.verification.daily import daily_checks
from estimation.verification.historical import historical_checks
from estimation.verification.noise_free_survey import noise_free_survey_checks
from estimation.verification.planning import sampling_checks
from estimation.verification.reference_survey import reference_survey_checks
from estimation.verification.seasonal import seasonal_checks
from estimation.verification.workbench import workbench_checks


def run_checks() -> list[Check]:
    """Calculate every check, in the order in which `epm verify --json` lists them."""
    return [
        *daily_checks(),
        *cufes_checks(),
        *historical_checks(),
        *seasonal_checks(),
        *sampling_checks(),
        *workbench_checks(),
        *reference_survey_checks(),
        *noise_free_survey_checks(),
    ]
