"""A cart's position is read, with a gap, and its speed never is. There is no prior."""

import numpy as np

import xograph

readings = [0.1, 1.2, 1.9, np.nan, np.nan, 5.2, 5.8, 7.1]
model = xograph.models.state_space(readings, A=[[1, 1], [0, 1]], C=[[1, 0]], Q=np.diag([0, 0.01]), R=0.04)
filtered, smoothed = xograph.solve(model, method="filter"), xograph.solve(model)

for name in model.variable_names:
    print(f"{name}  filtered {filtered[name]!s:34}  smoothed {smoothed[name]}")
