"""Two noisy readings of one length. The estimate leans toward the better one, and beats both."""

import xograph

model = xograph.Model("Two readings")
length = model.variable("length")
model.observe(length, 10.0, sigma=0.3, name="caliper")
model.observe(length, 11.0, sigma=0.4, name="tape")
solution = xograph.solve(model)

print(model)
print("\nlength:", solution["length"])
for name, gain in xograph.weights(solution, length).gains.items():
    print(f"weight of the {name}: {gain[0]:.2f}")
