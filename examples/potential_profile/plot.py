"""Draws the profile.txt of in.potential_profile as profile.png."""

import numpy as np
from matplotlib.figure import Figure

# Three lines of titles and one with the step come before the planes.
_, height, _, potential = np.loadtxt("profile.txt", skiprows=4, unpack=True)
figure = Figure(figsize=(6, 3.5), layout="constrained")
axes = figure.subplots()
axes.plot(height, potential - potential[0], marker=".")
axes.set_xlabel("z, Å")
axes.set_ylabel("potential, V")
figure.savefig("profile.png", dpi=110)
