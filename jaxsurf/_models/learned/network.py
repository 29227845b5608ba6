"""The network that turns the features of molecules into the terms of the layer."""

from typing import Any, NamedTuple, Self

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from .features import FEATURES, Pairs
from .layer import AREA_TERMS, PAIR_TERMS

WIDTH = 48
_TRAITS = 24
_RANK = 8
_PAIR_FEATURES = 12
# The terms of an untrained network: a share of UNIFAC's ln γ in the bulk, and a share of the bulk's in the layer.
_BULK_SHARE = 0.5
_SURFACE_SHARE = 0.3
_AREA_SCALE = 0.3


class Terms(NamedTuple):
    """The numbers of the layer. A leading axis is over the members of an ensemble."""

    pairs: Float[Array, "*members pairs 2 4"]
    areas: Float[Array, "*members molecules 2"]


def _namespace(*trees: Any) -> Any:
    """NumPy if all the arrays are NumPy's, which needs no compilation, and otherwise JAX, which has derivatives."""
    return jnp if any(isinstance(leaf, jax.Array) for leaf in jax.tree.leaves(trees)) else np


def _silu(z: Any) -> Any:
    return 0.5 * z * (1 + _namespace(z).tanh(0.5 * z))


class Network(eqx.Module):
    """An encoder of molecules, and a head for pairs. An ensemble has a leading axis on every array.

    A pair's terms are head(i, j) - head(i, i), so they vanish for two like molecules.
    """

    encoder: Float[Array, "*members features width"]
    encoder_bias: Float[Array, "*members 1 width"]
    area: Float[Array, "*members code 2"]
    area_bias: Float[Array, "*members 1 2"]
    # A low-rank model of UNIFAC's ln γ, which stands in where UNIFAC lacks a group.
    as_solute: Float[Array, "*members width rank"]
    as_solvent: Float[Array, "*members width rank"]
    traits: Float[Array, "*members width traits"]
    from_solute: Float[Array, "*members code width"]
    from_solvent: Float[Array, "*members code width"]
    from_contrast: Float[Array, "*members contrasts width"]
    from_pair: Float[Array, "*members pair_features width"]
    first_bias: Float[Array, "*members 1 width"]
    hidden: Float[Array, "*members width width"]
    hidden_bias: Float[Array, "*members 1 width"]
    output: Float[Array, "*members width 4"]
    direct: Float[Array, "*members pair_features 4"]

    @classmethod
    def untrained(cls, random: np.random.Generator) -> Self:
        def weights(inputs: int, outputs: int, scale: float) -> Any:
            return (random.normal(size=(inputs, outputs)) * scale / np.sqrt(inputs)).astype(np.float32)

        code, terms = WIDTH + FEATURES, len(PAIR_TERMS)
        return cls(
            encoder=weights(FEATURES, WIDTH, 1),
            encoder_bias=weights(1, WIDTH, 0),
            area=weights(code, len(AREA_TERMS), 0),
            area_bias=weights(1, len(AREA_TERMS), 0),
            as_solute=weights(WIDTH, _RANK, 0.5),
            as_solvent=weights(WIDTH, _RANK, 0.5),
            traits=weights(WIDTH, _TRAITS, 1),
            from_solute=weights(code, WIDTH, 0.7),
            from_solvent=weights(code, WIDTH, 0.7),
            from_contrast=weights(2 * _TRAITS, WIDTH, 0.5),
            from_pair=weights(_PAIR_FEATURES, WIDTH, 0.7),
            first_bias=weights(1, WIDTH, 0),
            hidden=weights(WIDTH, WIDTH, 1),
            hidden_bias=weights(1, WIDTH, 0),
            output=weights(WIDTH, terms, 0.05),
            direct=weights(_PAIR_FEATURES, terms, 0),
        )

    def _encode(self, molecules: Any) -> Any:
        return _silu(molecules @ self.encoder + self.encoder_bias)

    def imitation(self, pairs: Pairs) -> Float[Array, "*members pairs 2"]:
        """The network's own estimate of asinh(ln γ / 2) at infinite dilution."""
        codes = self._encode(pairs.molecules)
        solute, solvent = ((codes @ weights)[..., pairs.index, :] for weights in (self.as_solute, self.as_solvent))
        return (solute * (solvent[..., ::-1, :] - solvent)).sum(-1)

    def _pair_features(self, pairs: Pairs) -> tuple[Any, Any]:
        """The inputs that belong to a pair, which are all zero for like molecules, and the best guess of ln γ."""
        xp = _namespace(self, pairs)
        imitated = 2 * xp.sinh(xp.clip(self.imitation(pairs), -2, 3.2))
        known, (first, second) = pairs.known > 0, xp.moveaxis(pairs.ln_gamma, -1, 0)
        first = xp.where(known[..., 0], first, xp.where(known[..., 1], second, imitated))
        second = xp.where(known[..., 1], second, first)
        estimates, mean = xp.arcsinh(xp.stack([first, second, imitated], -1)), (first + second) / 2
        own = pairs.molecules[pairs.index, :2]
        gap, sums = own - own[:, ::-1], own + own[:, ::-1]
        drive = xp.arcsinh(gap[..., :1] * xp.exp(own[..., 1:] / 3 + sums[..., :1] / 6))  # about A_i (σ_i - σ_j) / RT
        pure = xp.broadcast_to(xp.concatenate([gap, xp.abs(gap), drive], -1), (*mean.shape, 5))
        return xp.concatenate([estimates, estimates[..., ::-1, :], pure, mean[..., None] / 4], -1), mean

    def _head(self, inputs: Any, keep: Any) -> Any:
        first = _silu(inputs) * keep
        return (first + _silu(first @ self.hidden + self.hidden_bias)) @ self.output

    def __call__(self, pairs: Pairs, keep: Any = 1.0) -> Terms:
        """The terms of these pairs and molecules. `keep` is the dropout mask of training."""
        xp = _namespace(self, pairs)
        codes = self._encode(pairs.molecules)
        members, i, j = codes.shape[:-2], pairs.index.ravel(), pairs.index[:, ::-1].ravel()
        traits = xp.tanh(codes @ self.traits)
        codes = xp.concatenate([codes, xp.broadcast_to(pairs.molecules, (*members, *pairs.molecules.shape))], -1)
        solute, solvent = (codes @ self.from_solute + self.first_bias)[..., i, :], codes @ self.from_solvent
        shared, ln_gamma = self._pair_features(pairs)
        shared, gap = shared.reshape(*members, len(i), _PAIR_FEATURES), traits[..., i, :] - traits[..., j, :]
        contrast = xp.concatenate([gap * gap, gap * traits[..., i, :]], -1)
        unlike = solute + solvent[..., j, :] + shared @ self.from_pair + contrast @ self.from_contrast
        change = self._head(unlike, keep) - self._head(solute + solvent[..., i, :], keep) + shared @ self.direct
        bulk, bulk_slope, surface, surface_slope = xp.moveaxis(change.reshape(*ln_gamma.shape, len(PAIR_TERMS)), -1, 0)
        bulk = bulk + _BULK_SHARE * ln_gamma
        terms = xp.stack([bulk, bulk_slope, surface + _SURFACE_SHARE * bulk, surface_slope], -1)
        return Terms(terms, _AREA_SCALE * codes @ self.area + self.area_bias)

    def mean(self, pairs: Pairs) -> Terms:
        """An ensemble's terms, averaged over its members, so that a prediction takes one solve."""
        return Terms(*(terms.mean(0) for terms in self(pairs)))
