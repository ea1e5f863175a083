"""The check of each fish's stages of maturity and of follicles against the species' own scales."""

from collections.abc import Iterator

from epmsite.text import gettext_lazy, listed, message_type, quoted
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.survey import Survey

NOT_ON_SCALE = {
    "maturity_stage": message_type(
        "fish_stage.maturity", "The maturity stage (maturity_stage) is {stage}, but the species' scale has {stages}."
    ),
    "follicle_stage": message_type(
        "fish_stage.follicles", "The follicle stage (follicle_stage) is {stage}, but the species' scale has {stages}."
    ),
}


def _stages_not_on_scale(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    for column, scale in (("maturity_stage", survey.species.maturity), ("follicle_stage", survey.species.follicles)):
        if not scale.stages:
            continue
        stages = listed(scale.stages, len(scale.stages))
        staged = [(index, text) for index, text in enumerate(fish[column]) if isinstance(text, str) and text]
        # An estimate has its own Check for these fish, which also says what it did with them.
        flags = [
            fish.flag(index, [column], NOT_ON_SCALE[column](stage=quoted(text), stages=stages), affects_estimate=False)
            for index, text in staged
            if scale.stage_named(text) is None
        ]
        yield from survey.one_or_each(flags, len(staged))


STAGES = Check(
    "fish_stage",
    gettext_lazy("Stages that are not on the species' scale"),
    gettext_lazy("Some stages of maturity or of follicles are not on the species' scale."),
    _stages_not_on_scale,
    at_entry=("fish",),
)
