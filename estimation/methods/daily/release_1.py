"""Reading the results of the daily method that release 1 stored."""

from typing import Any

from estimation.methods.common.survey import cruise_title

# Release 1 stored no flag for a diagnostic without a next step, only these words.
_NO_NEXT_STEP = "None needed."
# Release 1 stored this note of the run's own inside the result. It says that the sensitivity table is still to come.
_SENSITIVITY_DUE = "sensitivity_due"


def upgraded(stored: dict[str, Any]) -> dict[str, Any]:
    """Return a stored result with the fields that release 1 lacked. A later result passes unchanged."""
    result = {key: value for key, value in stored.items() if key != _SENSITIVITY_DUE}
    if "method" in result:
        return result
    code = result["cruise"]
    return result | {
        "method": "daily",
        "name": cruise_title(code, result["survey"]["name"]),
        "missing": [],
        "survey": result["survey"] | {"cruises": [code]},
        "diagnostics": [
            diagnostic | {"has_next_step": diagnostic["next_step"] != _NO_NEXT_STEP}
            for diagnostic in result["diagnostics"]
        ],
    }
