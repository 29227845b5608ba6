"""UNIFAC (Fredenslund, Jones and Prausnitz, AIChE J. 21 (1975) 1086) and its variants.

Subgroups of one main group interact alike, so only their summed area Q_ik in each molecule matters. Working on main
groups is exact, and usually halves the size of the sums.
"""

from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from .._components import GROUP_TABLES, MixtureData, Subgroup
from .._errors import InputError, MissingParameterError
from .._solver.elementary import exp, log
from .._solver.linear import total
from .gibbs import ExcessGibbs, Isotherm

_HALF_COORDINATION = 5
# The exponent of r in the Flory-Huggins term.
_VOLUME_EXPONENT = {"dortmund": 0.75}


def unifac(
    x: Float[Array, "... n"],
    r: Float[Array, " n"],
    Q: Float[Array, "n groups"],
    psi: Float[Array, "... groups groups"],
    exponent: Float[Array, ""] | float = 1.0,
) -> Float[Array, "..."]:
    """gE/RT from molecular volumes r_i, main-group areas Q_ik and interactions Ψ_mk.

    gE/RT = Σ_i x_i [ln V'_i + 5 q_i ln(F_i/V_i) - Σ_k Q_ik ln(Σ_m Θ_m Ψ_mk / Σ_m Θ_m^(i) Ψ_mk)], where q_i = Σ_k Q_ik,
    V, V' and F are r, r^exponent and q over their mole-fraction means, and Θ are area fractions of groups in the mixture
    and in pure i.
    """

    def over_mean(size: Array) -> Array:
        return size / jnp.sum(x * size, -1, keepdims=True)

    q = jnp.sum(Q, -1)
    combinatorial = jnp.log(over_mean(r**exponent)) + _HALF_COORDINATION * q * jnp.log(over_mean(q) / over_mean(r))
    pure = jnp.sum((Q / q[:, None])[:, :, None] * psi[..., None, :, :], -2)
    mixed = jnp.sum((x * over_mean(q))[..., None] * pure, -2, keepdims=True)
    return jnp.sum(x * (combinatorial - jnp.sum(Q * jnp.log(mixed / pure), -1)), -1)


class UNIFAC(ExcessGibbs):
    """UNIFAC for a mixture, with the table "original", "dortmund", "unifac2" (UNIFAC 2.0) or "psrk".

    Ψ_mk = exp(-(a_mk + b_mk T + c_mk T²)/T). The group axes follow `UNIFAC.main_groups(mixture, table)`.
    """

    r: Float[Array, " n"]
    Q: Float[Array, "n groups"]
    a: Float[Array, "groups groups"]
    b: Float[Array, "groups groups"]
    c: Float[Array, "groups groups"]
    exponent: Float[Array, ""]

    def __init__(self, mixture: MixtureData, table: str = "original") -> None:
        molecules = _molecules(mixture, table)
        mains = _main_groups(molecules)
        leaves: list[Any] = [
            np.array([sum(g.count * g.R for g in groups) for groups in molecules], float),
            np.array([[sum(g.count * g.Q for g in groups if g.main_id == k) for k in mains] for groups in molecules]),
            *np.moveaxis(_interactions(mixture, table, mains), -1, 0),
            np.array(_VOLUME_EXPONENT.get(table, 1.0)),
        ]
        self.r, self.Q, self.a, self.b, self.c, self.exponent = (leaf.astype(float, order="C") for leaf in leaves)

    @staticmethod
    def main_groups(mixture: MixtureData, table: str = "original") -> tuple[str, ...]:
        """The names of the mixture's main groups, in the order of the parameter arrays."""
        return tuple(group.main_name for group in _main_groups(_molecules(mixture, table)).values())

    def _psi(self, T: Float[Array, " batch"]) -> Float[Array, "groups groups batch"]:
        unlike = 1 - jnp.eye(len(self.a), dtype=T.dtype)
        a, b, c = ((-unlike * term)[:, :, None] for term in (self.a, self.b, self.c))
        return exp(a * (1 / T) + b + c * T)

    def energy(self, x: Float[Array, " n"], T: Float[Array, ""]) -> Float[Array, ""]:
        if len(x) != len(self.r):
            raise InputError(f"This UNIFAC model has {len(self.r)} components, and x has {len(x)}.")
        return unifac(x, self.r, self.Q, self._psi(T[None])[..., 0], self.exponent)

    def at(self, T: Float[Array, " batch"], n: int, *, relative: bool = False) -> Isotherm:
        Q = jnp.asarray(self.Q).T[:, :, None]
        r, q = jnp.asarray(self.r)[:, None], total(Q)
        P = total(Q[:, None] * self._psi(T)[:, :, None])
        scaled = r**self.exponent
        offset = jnp.zeros_like(r)
        if not relative:
            offset = 1 + log(scaled) + q - _HALF_COORDINATION * q * (1 + log(r / q)) + total(Q * log(P / q))
        return _UnifacIsotherm(r, scaled, q, Q, P, offset)


class _UnifacIsotherm(Isotherm):
    """The derivatives of `unifac` in closed form, with all that depends on T alone in P_ki = Σ_m Q_im Ψ_mk."""

    r: Float[Array, "n 1"]
    scaled: Float[Array, "n 1"]
    q: Float[Array, "n 1"]
    Q: Float[Array, "groups n 1"]
    P: Float[Array, "groups n batch"]
    offset: Float[Array, "n #batch"]

    def _means(self, x: Array) -> tuple[Array, ...]:
        """The mole-fraction means of r, r^exponent, q, Q_k and P_k."""
        sizes = (total(x * size) for size in (self.r, self.scaled, self.q))
        return *sizes, *(total(x[:, None] * per_group.swapaxes(0, 1))[:, None] for per_group in (self.Q, self.P))

    def ln_gamma(self, x: Float[Array, "n batch"]) -> Float[Array, "n batch"]:
        r, scaled, q, Q, P = self._means(x)
        flory_huggins = -log(scaled) - self.scaled * (1 / scaled)
        staverman = _HALF_COORDINATION * (self.r * (q / r) - self.q * log(q / r))
        residual = -total(self.Q * log(P / q) + self.P * (Q / P))
        return flory_huggins + staverman + residual + self.offset

    def slopes(self, x: Float[Array, "n batch"]) -> Float[Array, "n n batch"]:
        def outer(u: Array, v: Array) -> Array:
            return u[..., :, None, :] * v[..., None, :, :]

        r, scaled, q, Q, P = self._means(x)
        size, shape = 1 - self.scaled * (1 / scaled), self.q - self.r * (q / r)
        combinatorial = outer(size, size) - _HALF_COORDINATION * outer(shape, shape) * (1 / q)
        share = self.P * (1 / P)
        residual = outer(self.q, self.q) * (1 / q) + total(outer(share, share * Q - self.Q) - outer(self.Q, share))
        return combinatorial + residual


def _molecules(mixture: MixtureData, table: str) -> list[tuple[Subgroup, ...]]:
    if table not in GROUP_TABLES:
        raise InputError(f"There is no UNIFAC table {table!r}. Choose from: {', '.join(GROUP_TABLES)}.")
    for component in mixture.components:
        if not component.groups.get(table):
            raise MissingParameterError(
                f"The {table} UNIFAC table has no groups for {component.name}. Supply them with"
                f" jaxsurf.component({component.name!r}, groups=...), or use the model 'learned', which needs none."
            )
    return [component.groups[table] for component in mixture.components]


def _main_groups(molecules: list[tuple[Subgroup, ...]]) -> dict[int, Subgroup]:
    return dict(sorted({group.main_id: group for groups in molecules for group in groups}.items()))


def _interactions(mixture: MixtureData, table: str, mains: dict[int, Subgroup]) -> Float[np.ndarray, "g g 3"]:
    def where(k: int) -> str:
        owner = next(c.name for c in mixture.components if any(g.main_id == k for g in c.groups[table]))
        return f"{mains[k].main_name} (in {owner})"

    missing = [
        f"{where(m)} with {where(k)}"
        for m in mains
        for k in mains
        if m < k and (k not in mains[m].interactions or m not in mains[k].interactions)
    ]
    if missing:
        other = "" if table == "unifac2" else "the table 'unifac2', which has every pair, or "
        raise MissingParameterError(
            f"The {table} UNIFAC table has no parameters for the main groups {'; '.join(missing)}."
            f" Use {other}the model 'learned'."
        )
    return np.array([[(0.0, 0.0, 0.0) if m == k else mains[m].interactions[k] for k in mains] for m in mains])
