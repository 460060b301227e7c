"""Open models: their files, their solutions, and the gallery that they come from."""
