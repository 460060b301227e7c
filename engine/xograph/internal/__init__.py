"""What the studio and the examples need of the engine beyond its public interface.

This package is for them alone and carries no compatibility promise: any release may change it. They import no other
private module of the engine, and read no private attribute.

- `graph`: a model's nodes as they are stored, and the keys that its file carries for others.
- `validation`: the checks of the model file, for values that are typed one at a time.
- `solving`: solving on a tree that is already made, and the details of trees, solutions and steps.
- `series`, `images`: the stages of `fit_series` and `fit_image`, which the pages run one at a time.
- `support`: array types, the wording of messages, progress, and control of the compiler and the caches.
"""
