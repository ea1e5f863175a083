"""Stocks, and the biomasses that were published for them before EPM."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from surveys.models import Species
from surveys.models.fields import measurement


class Stock(models.Model):
    """A population whose estimates make one series. Simulated cruises have stocks of their own."""

    name = models.CharField(max_length=200, unique=True)
    species = models.ForeignKey(Species, models.PROTECT, related_name="+")
    simulated = models.BooleanField(default=False)

    class Meta:
        ordering = ["simulated", "name"]
        verbose_name = _("stock")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("stock", args=[self.pk])


class PublishedEstimate(models.Model):
    """A biomass from before EPM, entered from its report."""

    stock = models.ForeignKey(Stock, models.PROTECT, related_name="published")
    survey_date = models.DateField()
    biomass_t = models.FloatField()
    cv = measurement()
    low_t = measurement()
    high_t = measurement()
    # The report, by author and year.
    source = models.CharField(max_length=200)
    withdrawn = models.BooleanField(default=False)

    class Meta:
        verbose_name = _("published estimate")

    def __str__(self) -> str:
        return f"{self.stock}, {self.survey_date:%Y-%m}"
