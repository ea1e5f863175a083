"""The stock's W, F and S: means over the sea, in which each place counts by the females that its eggs imply.

A tow's eggs, over the local F·S, give its mature females. W and F are means over those females, and S is the share of
all their batches' eggs that is spawned in a day. So P·W/(R·F·S) is the sum of each tow's eggs over its local R·F·S/W.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from estimation.methods.daily.adults.trawl_values import TrawlValues
from estimation.methods.daily.local.ground import Ground
from estimation.methods.daily.local.surface import Surface, fit_surface, refitted_coefficients
from estimation.methods.daily.parameters import F, Parameter, S, W
from estimation.methods.statistics.estimates import FloatArray, ratio
from estimation.methods.statistics.sampling import UnitMean

# S may follow the surface of W to some power, which is seen far more clearly. This is the power's prior deviation.
SIZE_EFFECT_SD = 3.0
# No local value is more than this factor beyond the highest or the lowest that is fitted at a trawl.
MAX_EXTRAPOLATION = 1.5
# F is taken as W to a power within these limits.
FECUNDITY_POWERS = (0.0, 3.0)
# The step of the numerical derivatives by the coefficients.
_STEP = 1e-6


@dataclass(frozen=True)
class Gradient:
    """How one parameter varies over a region, relative to its mean over the trawls."""

    surface: Surface
    trawl_features: FloatArray
    # Each trawl's value and its share in the mean. Both are 0 if it was not used.
    values: FloatArray
    shares: FloatArray
    # The local values are multiplied by this, to remove the bias of dividing by a noisy surface.
    correction: float = 1.0

    def relative(self, features: FloatArray, coefficients: FloatArray, shares: FloatArray) -> FloatArray:
        """Return the values at these features (the last axis), scaled so that the trawls' mean is 1.

        `coefficients` and `shares` may have a leading axis of replicates.
        """
        at_trawls = coefficients @ self.trawl_features.T
        sampled = at_trawls[..., self.shares > 0]
        lowest = sampled.min(axis=-1, keepdims=True) - math.log(MAX_EXTRAPOLATION)
        highest = sampled.max(axis=-1, keepdims=True) + math.log(MAX_EXTRAPOLATION)
        mean = (shares * np.exp(at_trawls)).sum(axis=-1, keepdims=True)
        return np.exp(np.clip(coefficients @ features.T, lowest, highest)) / mean


@dataclass(frozen=True)
class LocalAdults:
    """The surfaces of W and S over one region. A parameter that has none is the same everywhere."""

    ground: Ground
    gradients: dict[Parameter, Gradient]
    fecundity_power: float
    # What the surfaces were fitted to.
    by_trawl: Mapping[Parameter, TrawlValues]

    @classmethod
    def fitted(cls, ground: Ground, by_trawl: Mapping[Parameter, TrawlValues]) -> "LocalAdults":
        """Fit the surface of S if `by_trawl` has it, and that of W if it has both W and F."""
        gradients = {}
        power = 1.0
        if W in by_trawl:
            gradients[W] = _gradient(ground, by_trawl[W], pattern=None)
            power = _fecundity_power(by_trawl[W], by_trawl[F])
        if S in by_trawl:
            pattern = SIZE_EFFECT_SD * gradients[W].surface.coefficients if W in gradients else None
            gradient = _gradient(ground, by_trawl[S], pattern)
            gradients[S] = replace(gradient, correction=_correction(ground, gradient))
        return cls(ground, gradients, power, by_trawl)

    def at_tows(
        self,
        coefficients: Mapping[Parameter, FloatArray] | None = None,
        shares: Mapping[Parameter, FloatArray] | None = None,
    ) -> dict[Parameter, FloatArray]:
        """Return W, F and S at each tow (the last axis) over their trawl means, as fitted or with these changes."""
        local = dict.fromkeys((W, F, S), np.ones(len(self.ground.egg_shares)))
        for parameter, gradient in self.gradients.items():
            own = (coefficients or {}).get(parameter, gradient.surface.coefficients)
            own_shares = (shares or {}).get(parameter, gradient.shares)
            local[parameter] = gradient.correction * gradient.relative(self.ground.tow_features, own, own_shares)
            if parameter == S:
                # No more than all the females can spawn in a day.
                local[S] = np.minimum(local[S], 1 / (gradient.shares @ gradient.values))
            else:
                local[F] = gradient.relative(self.ground.tow_features, own, own_shares) ** self.fecundity_power
                at_trawls = gradient.relative(gradient.trawl_features, own, own_shares) ** self.fecundity_power
                local[F] = local[F] / (own_shares * at_trawls).sum(axis=-1, keepdims=True)
        return local

    def factors(self, local: Mapping[Parameter, FloatArray]) -> dict[Parameter, FloatArray]:
        """Return the stock's W, F and S over their trawl means, from their values at the tows."""
        females = self.ground.egg_shares / (local[F] * local[S])
        batches = (females * local[F]).sum(axis=-1)
        return {
            W: (females * local[W]).sum(axis=-1) / females.sum(axis=-1),
            F: batches / females.sum(axis=-1),
            S: 1 / batches,
        }

    def stock_means(self, means: Mapping[Parameter, UnitMean], batches: FloatArray | None) -> dict[Parameter, UnitMean]:
        """Return the stock's value of each modelled parameter, with its errors by the delta method.

        Args:
            means: The means over the trawls.
            batches: Each trawl's F, if W is modelled.
        """
        local = self.at_tows()
        factors = self.factors(local)
        slopes = {source: self._slopes(source) for source in self.gradients}
        residuals = {
            parameter: self._residuals(parameter, gradient.values, gradient.shares)
            for parameter, gradient in self.gradients.items()
        }
        if batches is not None:
            residuals[F] = self._residuals(F, batches, means[F].shares)
        tow_errors = self._tow_errors(local)

        stock = {}
        for parameter, own_residuals in residuals.items():
            from_trawls = means[parameter].shares * own_residuals
            from_model = [tow_errors[parameter]]
            for source, gradient in self.gradients.items():
                slope = slopes[source][parameter]
                from_trawls = from_trawls + (slope @ gradient.surface.smoother) * residuals[source]
                from_model.append(slope @ gradient.surface.missed)
            value = means[parameter].value * float(factors[parameter])
            stock[parameter] = UnitMean(
                value, value * from_trawls, means[parameter].shares, value * np.concatenate(from_model)
            )
        return stock

    def replicate_factors(
        self, by_trawl: Mapping[Parameter, TrawlValues], means: Mapping[Parameter, UnitMean], random: Generator
    ) -> dict[Parameter, FloatArray]:
        """Return the stock's values over the trawl means in each bootstrap replicate.

        The surfaces are fitted again. The errors that do not come from the trawls are drawn from those of `means`.
        """
        coefficients = {}
        shares = {}
        for parameter, gradient in self.gradients.items():
            values, sizes = _used(by_trawl[parameter])
            values = np.broadcast_to(values, sizes.shape)
            coefficients[parameter] = refitted_coefficients(gradient.surface, gradient.trawl_features, values, sizes)
            shares[parameter] = ratio(sizes, sizes.sum(axis=1, keepdims=True))
        factors = self.factors(self.at_tows(coefficients, shares))
        modelled = {parameter: mean for parameter, mean in means.items() if mean.other_errors.size}
        errors = np.array([mean.other_errors / mean.value for mean in modelled.values()])
        draws = random.multivariate_normal(np.zeros(len(errors)), errors @ errors.T, len(factors[S]), method="eigh")
        return {parameter: factors[parameter] * np.exp(draw) for parameter, draw in zip(modelled, draws.T, strict=True)}

    def _slopes(self, source: Parameter) -> dict[Parameter, FloatArray]:
        """Return the derivatives of the logarithms of the stock's W, F and S by one surface's coefficients."""
        fitted = self.gradients[source].surface.coefficients
        steps = np.vstack([np.zeros(len(fitted)), _STEP * np.eye(len(fitted))])
        factors = self.factors(self.at_tows({source: fitted + steps}))
        return {parameter: np.log(factor[1:] / factor[0]) / _STEP for parameter, factor in factors.items()}

    def _residuals(self, parameter: Parameter, values: FloatArray, shares: FloatArray) -> FloatArray:
        """Return each trawl's relative distance from the surface, enlarged by as much as the fit has followed it."""
        gradient = self.gradients[W if parameter == F else parameter]
        surface = gradient.surface
        fitted = (gradient.trawl_features - gradient.shares @ gradient.trawl_features) @ surface.coefficients
        if parameter == F:
            fitted = self.fecundity_power * fitted
        values = np.where(shares > 0, values, 0)
        deviations = np.where(shares > 0, values / (shares @ values) - 1 - fitted, 0)
        return deviations / np.sqrt(np.maximum(1 - surface.leverages, _STEP))

    def _tow_errors(self, local: Mapping[Parameter, FloatArray]) -> dict[Parameter, FloatArray]:
        """Return each tow's relative effect on the stock's values, whose squares add up to the error of the weights."""
        eggs = self.ground.egg_shares
        females, grams, batches = (
            amount / amount.sum()
            for amount in (eggs / (local[F] * local[S]), eggs * local[W] / (local[F] * local[S]), eggs / local[S])
        )
        return {W: grams - females, F: batches - females, S: eggs - batches}


def _used(by_trawl: TrawlValues) -> TrawlValues:
    """Return the values and sizes, with zeros for each trawl that lacks either."""
    is_used = np.isfinite(by_trawl.values) & (by_trawl.sizes > 0)
    return TrawlValues(np.where(is_used, by_trawl.values, 0), np.where(is_used, by_trawl.sizes, 0))


def _gradient(ground: Ground, by_trawl: TrawlValues, pattern: FloatArray | None) -> Gradient:
    values, sizes = _used(by_trawl)
    features = ground.trawl_features(sizes)
    return Gradient(fit_surface(features, values, sizes, pattern), features, values, sizes / sizes.sum())


def _correction(ground: Ground, gradient: Gradient) -> float:
    """Return the factor by which noise in a surface raises the mean of its reciprocal.

    An error e raises the mean of exp(±e) by half its variance. That happens at the tows, and again at the trawls, where
    the surface is scaled to their mean.
    """
    middle = gradient.shares @ gradient.trawl_features
    variance = 0.0
    for features, shares in ((ground.tow_features, ground.egg_shares), (gradient.trawl_features, gradient.shares)):
        centred = features - middle
        variance += shares @ ((centred @ gradient.surface.sampling_covariance) * centred).sum(axis=1)
    return math.exp(variance / 2)


def _fecundity_power(weights: TrawlValues, batches: TrawlValues) -> float:
    """Return the relative change in F for a relative change in W, from the straight line through the trawls."""
    sizes = np.minimum(_used(weights).sizes, _used(batches).sizes)
    if not sizes.any():
        return 1.0
    relative_weights, relative_batches = (
        values / np.average(values, weights=sizes) - 1 for values in (_used(weights).values, _used(batches).values)
    )
    spread = sizes @ relative_weights**2
    if spread < _STEP:
        return 1.0
    return float(np.clip(sizes @ (relative_weights * relative_batches) / spread, *FECUNDITY_POWERS))
