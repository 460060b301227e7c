"""A hole in a sloping surface, filled by a membrane. The error is largest in the middle of the hole."""

import numpy as np

import xograph

surface = np.add.outer(np.arange(9.0), np.arange(9.0))
surface[3:6, 3:6] = np.nan
solution = xograph.solve(xograph.models.membrane(surface, noise=0.01, roughness=1))

print("estimates in the hole:", solution.means("x")[3:6, 3:6, 0].round(2), sep="\n")
print("their standard deviations:", np.sqrt(solution.covariances("x")[3:6, 3:6, 0, 0]).round(2), sep="\n")
