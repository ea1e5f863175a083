"""The list of plausibility checks."""

from surveys.domain.plausibility import fish_sizes, positions
from surveys.domain.plausibility.flags import Check

CHECKS: dict[str, Check] = {check.key: check for check in (positions.LAND, fish_sizes.GONADS)}
