"""The names and units of realised fecundity and its parts."""

from epmsite.text import gettext_lazy as _

POTENTIAL = _("Potential fecundity")
PREVALENCE = _("Prevalence of atresia")
INTENSITY = _("Intensity of atresia")
LOSS = _("Loss to atresia")
REALISED = _("Realised fecundity")

EGGS_PER_G = _("eggs/g")
OOCYTES_PER_G = _("oocytes/g")
SHARE_OF_SPAWNERS = _("share of spawning females")

# Working groups publish these estimates to this many significant digits, so the report can be set beside theirs.
DIGITS = 4
