"""Medians and sigmas of a batch of ruptures at one site, each computed once for all who share it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from logictree_calculators.motion import Median, Quantity, Scatter, Site, Varying
from logictree_calculators.ruptures import Batch
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.gmm import GroundMotionModel, Scenario


class GroundMotions:
    """Arrays are by (period, row). `imts` picks the periods of the quantities that belong to `periods`."""

    def __init__(
        self,
        batch: Batch,
        magnitudes: Floats,
        site: Site,
        site_index: int,
        periods: tuple[float, ...],
        imts: Sequence[int],
    ) -> None:
        self._batch, self._site, self._site_index = batch, site, site_index
        self._periods, self._imts = periods, list(imts)
        self._magnitudes = magnitudes[batch.columns]
        self._counts = np.diff(batch.offsets)
        self._predicted: tuple[GroundMotionModel, Floats, Floats] | None = None
        self._split: tuple[GroundMotionModel, Floats, Floats] | None = None
        self._by_run: dict[Varying, Floats] = {}

    @cached_property
    def _rupture(self) -> dict[str, float | Floats]:
        fields = {**self._batch.fields, "mag": np.repeat(self._magnitudes, self._counts)}
        if "rhyp" in fields and "hypo_depth" in fields:
            fields["repi"] = np.sqrt(np.maximum(fields["rhyp"] ** 2 - fields["hypo_depth"] ** 2, 0))
        return fields

    @cached_property
    def _scenario(self) -> Scenario:
        site = self._site
        return Scenario(
            **{name: value for name, value in self._rupture.items() if name != "fhw"},
            magnitudes=self._magnitudes,
            counts=self._counts,
            vs30=site.vs30,
            vs30_measured=site.vs30_measured,
            z1pt0=site.z1pt0,
            z2pt5=site.z2pt5,
            backarc=site.backarc,
            openquake=site.openquake,
        )

    def ln_median(self, median: Median) -> Floats:
        total = self._predict(median.model)[0]
        for factor in median.factors:
            value = self._evaluate(factor, median.model, by_run=False)
            _require(factor, value > 0, "a factor that is not positive")
            total = total + np.log(value)
        for shift in median.ln_shifts:
            total = total + self._evaluate(shift, median.model, by_run=False)
        return total

    def sigmas(self, scatter: Scatter, model: GroundMotionModel) -> tuple[list[Floats], bool]:
        """Each component's sigma, and whether they are by run of one magnitude instead of by row."""
        by_run = scatter.variables <= {"mag"}
        shape = (len(self._periods), len(self._magnitudes) if by_run else len(self._batch.probability))
        sigmas = []
        for component in scatter.components:
            quantity = scatter.sigma if component.value is None else component.value
            value = self._predict(model)[1] if quantity is None else self._evaluate(quantity, model, by_run)
            if isinstance(quantity, Varying):
                _require(quantity, value >= 0, "a negative sigma")
            whole = np.shape(value) == shape and component.scale == 1
            sigmas.append(value if whole else np.multiply(value, component.scale, out=np.empty(shape)))
        return sigmas, by_run

    def _predict(self, model: GroundMotionModel) -> tuple[Floats, Floats]:
        if self._predicted is None or self._predicted[0] is not model:
            ln_median, sigma = (
                np.require(part, float, ("C", "W")) for part in model.predict(self._scenario, self._periods)
            )
            if not (np.isfinite(ln_median.sum() + sigma.sum()) and sigma.min() >= 0):
                raise ModelError(
                    f"{model.name} gives no finite median or sigma for some ruptures",
                    "check its options and coefficients",
                    ("model", model.name),
                )
            self._predicted = model, ln_median, sigma
        return self._predicted[1:]

    def _tau_phi(self, model: GroundMotionModel) -> tuple[Floats, Floats]:
        if self._split is None or self._split[0] is not model:
            self._split = model, *model.predict_tau_phi(self._scenario, self._periods)
        return self._split[1:]

    def _evaluate(self, quantity: Quantity, model: GroundMotionModel, by_run: bool) -> Floats:
        if isinstance(quantity, np.ndarray):
            return quantity[min(self._site_index, len(quantity) - 1), self._imts, None]
        if by_run and quantity in self._by_run:
            return self._by_run[quantity]
        values = {"mag": self._magnitudes} if by_run else dict(self._rupture)
        read = quantity.formula.names.difference(name for name, _ in quantity.parameters)
        if "sigma" in read:
            values["sigma"] = self._predict(model)[1]
        if read & {"tau", "phi"}:
            values["tau"], values["phi"] = self._tau_phi(model)
        values.update({name: self._evaluate(value, model, by_run) for name, value in quantity.parameters})
        result = np.asarray(quantity.formula.evaluate(values), float)
        _require(quantity, np.isfinite(result), "NaN or infinity")
        if by_run:
            self._by_run[quantity] = result
        return result


def _require(quantity: Varying, holds: np.ndarray, otherwise: str) -> None:
    if not holds.all():
        raise ModelError(
            f"the formula '{quantity.formula.text}' gives {otherwise} for some ruptures",
            "bound its arguments, as in ln(max(rjb, 1))",
            ("formula", quantity.formula.text),
        )
