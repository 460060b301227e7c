"""Time-series models of one signal, read with noise at any times. `kinds.py` holds the models themselves."""
