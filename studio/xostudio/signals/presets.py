"""The model, levels and plots that each sample series opens with."""

from typing import NamedTuple

from xograph.internal.series import Parameters


class Preset(NamedTuple):
    kind: str
    levels: Parameters  # round numbers near the best, so that nobody waits for a fit
    forecast: int
    layers: tuple[str, ...] = ()  # on view besides the smoothed band
    harmonics: int | None = None


PRESETS = {
    "nile": Preset("level", {"reading": 16000, "level": 1000}, 10, ("filtered", "innovations")),
    "co2": Preset(
        "season", {"reading": 0.08, "level": 0.02, "slope": 4e-8, "season": 1.25e-5}, 228, ("components",), 2
    ),
    "sunspots": Preset("autoregressive", {"reading": 16, "shock": 200, "lag1": 0.83, "lag2": -0.75}, 31),
    "elnino": Preset("season", {"reading": 0.01, "level": 0.2, "slope": 1e-8, "season": 1e-5}, 18, ("components",), 2),
}
