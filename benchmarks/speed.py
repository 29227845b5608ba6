"""Speed of the engine. Every ratio is between timings of the same run. On a GPU it runs unchanged.

python benchmarks/speed.py [peers] [sweeps] [gradient] [scaling] [components]
"""

import argparse
import contextlib
import os
import time
from collections.abc import Callable, Iterator
from typing import Any

import jax
import numpy as np
from peers import c_solver, plain_vmap, scipy_loop

import jaxsurf as js
from jaxsurf._workflows import compiled

MILLION = 10**6
BINARY = ("ethanol", "water")
TERNARY = ("ethanol", "methanol", "water")
# All pairs of these have UNIFAC parameters. Water with a hydrocarbon splits, so from 10 on every root is searched for.
TWENTY = (
    "ethanol, water, methanol, acetone, acetonitrile, 1-propanol, hexane, toluene, ethyl acetate, tetrahydrofuran, "
    "1-butanol, 2-propanol, benzene, cyclohexane, heptane, 2-butanone, methyl acetate, 1,4-dioxane, decane, 1-hexanol"
)


def points(count: int, n: int, dtype: Any = np.float64) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    return rng.dirichlet(np.ones(n), count).astype(dtype), rng.uniform(280, 340, count).astype(dtype)


def seconds(function: Callable[..., Any], *args: Any, repeats: int = 5) -> float:
    """The best of several runs, after one that compiles."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        jax.block_until_ready(function(*args))
        times.append(time.perf_counter() - start)
    return min(times[1:])


def cost(function: Callable[..., Any], x: np.ndarray, T: np.ndarray, repeats: int = 5) -> float:
    """µs a point."""
    return 1e6 * seconds(function, x, T, repeats=repeats) / len(T)


def sweeper(model: js.Model) -> Callable[..., np.ndarray]:
    return lambda x, T: js.sweep(model, x, T).sigma


@contextlib.contextmanager
def one_core() -> Iterator[None]:
    """Confine every thread of this process to one core (Linux)."""

    def confine(cores: set[int]) -> None:
        for thread in os.listdir("/proc/self/task"):
            with contextlib.suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread), cores)

    allowed = os.sched_getaffinity(0)
    confine({min(allowed)})
    try:
        yield
    finally:
        confine(allowed)


def agreeing(peer: Callable[..., np.ndarray], model: js.Model, x: np.ndarray, T: np.ndarray, rtol: float) -> Any:
    """The peer, once it has been seen to give jaxsurf's answers."""
    np.testing.assert_allclose(peer(x, T), js.sweep(model, x, T).sigma, rtol=rtol)
    return peer


def peers() -> None:
    """Ethanol + water, random x and T: µs a point, and how many times faster js.sweep is."""
    mixture = js.Mixture.from_names(*BINARY)
    model, (x, T) = js.Butler(mixture), points(MILLION, 2)
    ours, jitted = cost(sweeper(model), x, T), cost(model, x, T)
    for name, peer, count in (("thermo + SciPy", scipy_loop, 300), ("plain vmap", plain_vmap, 100_000)):
        theirs = cost(agreeing(peer(mixture), model, x[:count], T[:count], 1e-7), x[:count], T[:count], repeats=2)
        print(f"{name:16} {theirs:9.2f}   js.sweep {theirs / ours:7.1f}x   model(x, T) {theirs / jitted:7.1f}x")
    print(f"{'model(x, T)':16} {jitted:9.2f}\n{'js.sweep':16} {ours:9.2f}")


def sweeps() -> None:
    """js.sweep on a million points: µs a point, and the speed relative to one core of the C solver of butler."""
    for names in (BINARY, TERNARY):
        mixture = js.Mixture.from_names(*names)
        butler, (x, T) = js.Butler(mixture), points(MILLION, len(names))
        yardstick = cost(agreeing(c_solver(mixture), butler, x, T, 1e-10), x, T, repeats=3)
        rows = {"C, one core": yardstick, "butler": cost(sweeper(butler), x, T)}
        if hasattr(os, "sched_setaffinity") and jax.default_backend() == "cpu":
            with one_core():
                rows["butler, one core"] = cost(sweeper(butler), x, T)
        rows["butler, float32"] = cost(sweeper(butler), *points(MILLION, len(names), np.float32))
        for name in ("auto", "fugacity"):
            rows[name] = cost(sweeper(js.model(name, mixture)), x, T, repeats=2)
        for name, value in rows.items():
            print(f"{' + '.join(names):28} {name:18} {value:7.3f} {yardstick / value:6.2f}x C")


def gradient() -> None:
    """The value with its gradient in x, T and all parameters, over the value alone, both under jax.jit."""

    def value(model: js.Model, x: jax.Array, T: jax.Array) -> jax.Array:
        return model(x, T).sum()

    for names in (BINARY, TERNARY):
        args = jax.device_put((js.Butler(js.Mixture.from_names(*names)), *points(2**18, len(names))))
        alone, both = (seconds(jax.jit(f), *args) for f in (value, jax.value_and_grad(value, (0, 1, 2))))
        print(
            f"{' + '.join(names):28} {1e6 * alone / 2**18:6.2f} µs  {1e6 * both / 2**18:6.2f} µs  {both / alone:5.2f}x"
        )


def scaling() -> None:
    """js.sweep on ten times the points."""
    solve = sweeper(js.Butler(js.Mixture.from_names(*BINARY)))
    small, large = (seconds(solve, *points(count, 2), repeats=3) for count in (MILLION, 10 * MILLION))
    print(f"1e6 points {small:.3f} s   1e7 points {large:.3f} s   {large / small:.1f}x")


def components() -> None:
    """js.sweep by number of components: seconds to trace and compile, and µs a point."""
    for name in ("butler", "auto", "fugacity"):
        for n in (2, 3, 5, 10, 20):
            model = js.model(name, js.Mixture.from_names(*TWENTY.split(", ")[:n]))
            x, T = points(2**17 if n <= 5 else 2**12, n)
            jax.clear_caches()
            start = time.perf_counter()
            solved = js.sweep(model, x, T).ok.mean()
            first = time.perf_counter() - start
            run = seconds(sweeper(model), x, T, repeats=1)
            print(f"{name:9} n = {n:2}   compile {first - run:5.1f} s   {1e6 * run / len(T):8.2f} µs   {solved:.1%} ok")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peers, sweeps, gradient, scaling, components)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)} (default: all)")
    chosen = parser.parse_args().parts or parts
    os.environ["JAXSURF_CACHE"] = "off"
    jax.config.update("jax_enable_x64", True)
    print(f"JAX {jax.__version__} on {jax.devices()}, {os.cpu_count()} cores")
    for name in chosen:
        # Compile times are honest only if nothing before has compiled the same program.
        compiled._executable.cache_clear()
        print(f"\n{parts[name].__doc__}")
        parts[name]()
