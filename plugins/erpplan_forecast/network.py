"""A few small networks, trained side by side, whose mean corrects the baseline's quantiles and mean."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from erpplan import History
from erpplan.toolkit import Floats
from erpplan_forecast.baseline import Baseline
from erpplan_forecast.buckets import Singles

MEMBERS, HIDDEN, BATCH = 3, (32, 24), 128
"""Products of this size stay on one thread of the BLAS, whose other threads would only wait."""
STEPS, EPOCHS = 1000, 6
RATE, DECAY = 0.006, 0.3
LARGEST_SURPRISE = 12
"""In standard deviations: what one order can count for in the mean."""

LEVELS = History.levels.astype(np.float32)
SCORES = ndtri(History.levels)
_KNOTS = np.array([-1.9, -0.6, 0.4, 1.2, 2.0, 3.0])
_CURVES = np.array([np.ones_like(SCORES), *(np.interp(SCORES, _KNOTS, row) for row in np.eye(len(_KNOTS)))], np.float32)
"""The quantiles' corrections are sums of these, so that the rare top levels learn from their neighbours."""
_LEVEL_WEIGHTS = (0.25 / np.sqrt(LEVELS * (1 - LEVELS))).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Network:
    """Layers are by member, input and output. The last input of each is its bias."""

    layers: list[Singles]
    centre: Singles
    scale: Singles
    lowest: Singles
    highest: Singles

    def inputs(self, features: Singles) -> Singles:
        """Standardised, and kept to the range that training saw."""
        return (np.clip(features, self.lowest, self.highest) - self.centre) / self.scale

    def corrections(self, features: Singles) -> tuple[Floats, Floats]:
        """By row: to the mean, in steps; and by row and level, to z."""
        inputs = np.pad(self.inputs(features), ((0, -len(features) % BATCH), (0, 0)))
        outputs = _forward(self.layers, inputs.reshape(-1, 1, BATCH, inputs.shape[1]))[-1].mean(axis=1)
        means, scores = outputs[..., 0].ravel(), (outputs[..., 1:] @ _CURVES).reshape(-1, len(SCORES))
        return means[: len(features)].astype(float), scores[: len(features)].astype(float)


def trained(features: Singles, baseline: Baseline, totals: Floats, random: np.random.Generator) -> Network:
    """Adam on the pinball loss of z, censored at no demand (Powell), and on the Poisson loss of the mean."""
    widths = [features.shape[1], *HIDDEN, 1 + len(_CURVES)]
    shapes = [(MEMBERS, inputs + 1, outputs) for inputs, outputs in pairwise(widths)]
    weights, gradient, momentum, energy = np.zeros((4, sum(np.prod(shape) for shape in shapes)), np.float32)
    layers, gradients = _split(weights, shapes), _split(gradient, shapes)
    for layer in layers[:-1]:
        layer[:, :-1] = random.normal(0, layer.shape[1] ** -0.5, layer[:, :-1].shape)
    some = features[:: len(features) // 5000 + 1]
    lowest, highest = np.quantile(some, [0.001, 0.999], axis=0).astype(np.float32)
    network = Network(layers, some.mean(axis=0), some.std(axis=0) + np.float32(0.05), lowest, highest)

    inputs, deviation = network.inputs(features), np.sqrt(baseline.variation)
    ratio = np.minimum(totals / baseline.mean, 1 + LARGEST_SURPRISE * np.maximum(deviation, baseline.variation))
    targets = np.stack([baseline.scores(totals), baseline.zero, ratio, baseline.mean_step, 1 / deviation], 1)
    targets = targets.astype(np.float32)
    steps = min(STEPS, EPOCHS * len(features) // BATCH)
    for step in range(1, steps + 1):
        rows = random.integers(len(inputs), size=(MEMBERS, BATCH))
        values = _forward(layers, inputs.take(rows, axis=0))
        _backward(layers, values, _loss_gradient(values[-1], targets.take(rows, axis=0)), gradients)
        rate = RATE * min(step / 30, 1 - (step - 1) / steps)
        momentum += 0.1 * (gradient - momentum)
        energy += max(0.01, 1 / step) * (gradient * gradient - energy)
        weights -= rate * (momentum / (np.sqrt(energy) + 1e-4) + DECAY * weights)
        if step % 100 == 0:
            # Weights of unused inputs would decay into subnormal numbers, which are slow.
            for each in (weights, momentum, energy):
                each[np.abs(each) < 1e-15] = 0
    return network


def _split(flat: Singles, shapes: list[tuple[int, int, int]]) -> list[Singles]:
    parts = np.split(flat, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def _forward(layers: list[Singles], inputs: Singles) -> list[Singles]:
    values = [inputs]
    for layer in layers:
        value = values[-1] @ layer[:, :-1]
        value += layer[:, -1:]
        values.append(value if layer is layers[-1] else np.tanh(value, out=value))
    return values


def _backward(layers: list[Singles], values: list[Singles], slope: Singles, gradients: list[Singles]) -> None:
    ones = np.ones((1, BATCH), np.float32)
    for depth in reversed(range(len(layers))):
        np.matmul(values[depth].mT, slope, out=gradients[depth][:, :-1])
        np.matmul(ones, slope, out=gradients[depth][:, -1:])
        if depth:
            slope = slope @ layers[depth][:, :-1].mT
            slope *= 1 - values[depth] ** 2


def _loss_gradient(outputs: Singles, targets: Singles) -> Singles:
    score, zero, ratio, mean_step, weight = np.moveaxis(targets, 2, 0)
    scores = outputs[..., 1:] @ _CURVES + SCORES.astype(np.float32)
    slopes = ((scores > score[..., None]) - LEVELS) * (scores > zero[..., None])
    gradient = np.empty_like(outputs)
    gradient[..., 1:] = slopes @ (_CURVES * _LEVEL_WEIGHTS).T
    gradient[..., 0] = (np.exp(np.minimum(outputs[..., 0] * mean_step, 4)) - ratio) * weight
    return gradient
