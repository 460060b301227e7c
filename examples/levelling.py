"""A loop of height differences. No height is known until one is pinned, though every difference is."""

import xograph

model = xograph.Model("Levelling")
bridge, mill, church = (model.variable(name) for name in ("bridge", "mill", "church"))
model.observe(mill - bridge, 1.0, sigma=0.1)
model.observe(church - mill, 2.0, sigma=0.1)
model.observe(church - bridge, 3.3, sigma=0.1)
solution = xograph.solve(model)

print("church, with no datum:", solution["church"])
print("church above bridge:", solution.estimate(church - bridge))

model.observe(bridge, 50.0, sigma=0, name="datum")
print(f"\n{xograph.solve(model)}")
