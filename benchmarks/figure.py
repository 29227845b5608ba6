"""Draws the README's figure.

python benchmarks/figure.py
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import jaxsurf as js

mixture = js.Mixture.from_names("ethanol", "water")
x1 = np.linspace(0, 1, 200) ** 2
x = np.stack([x1, 1 - x1], -1)
auto, butler, wsd = (js.sweep(js.model(name, mixture), x, 298.15) for name in ("auto", "butler", "wsd"))

figure = Figure(figsize=(6.4, 3.4), layout="constrained")
ax = figure.subplots()
ax.plot(x1, 1e3 * wsd.sigma, ":", color="0.4", label="the usual mixing rule (wsd)")
ax.plot(x1, 1e3 * butler.sigma, "--", color="C1", label="Butler with UNIFAC")
ax.plot(x1, 1e3 * auto.sigma, color="C0", label="auto: fitted for this pair, with its 90 % interval")
ax.fill_between(x1, 1e3 * auto.sigma_low, 1e3 * auto.sigma_high, color="C0", alpha=0.2, linewidth=0)
ax.set(xlabel="mole fraction of ethanol in water, 25 °C", ylabel="surface tension (mN/m)", xlim=(0, 1))
ax.spines[["top", "right"]].set_visible(False)
ax.legend(frameon=False)
figure.savefig(Path(__file__).parents[1] / "docs" / "ethanol-water.png", dpi=110)
