"""The most likely weather, from who carried an umbrella: the Viterbi algorithm."""

import numpy as np

import xograph

umbrella = np.array([1, 1, 0, 1, 0, 0])
chances = np.array([[0.2, 0.8], [0.9, 0.1]])  # of no umbrella, and of one, in rain and in sun

model = xograph.Model("Weather")
day = model.variable("day", states=["rain", "sun"], shape=len(umbrella))
model.weigh([day[0]], [0.5, 0.5], name="start")
model.weigh([day[:-1], day[1:]], [[0.8, 0.2], [0.2, 0.8]], name="change")
model.weigh([day], chances.T[umbrella], name="seen")

print(xograph.solve(model))
