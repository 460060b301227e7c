"""The choices of the signals page that the browser stores, and restoring them."""

from dataclasses import replace
from typing import Any

from xograph.internal.series import checked_count, parameters_of, series_spec

from . import study as studies
from .study import Study


def stored_choices(study: Study) -> dict[str, Any]:
    form = study.form
    return {
        "form": [form.kind, form.period, form.harmonics, form.order],
        "levels": dict(study.levels),
        "layers": sorted(study.layers),
        **{name: getattr(study, name) for name in ("note", "made_up", "forecast", "hidden", "pins", "window", "seed")},
    }


def with_choices(study: Study, choices: dict[str, Any]) -> Study:
    """Each choice passes the same checks as when it was made."""
    form = series_spec(study.given, *choices["form"])
    study = replace(study, form=form, levels={}, seed=checked_count("The seed", choices["seed"], 0, 2**32))
    for name in parameters_of(form, study.given.line):
        study = studies.with_level(study, name, choices["levels"][name])
    for name in studies.LAYERS:
        study = studies.with_layer(study, name, name in choices["layers"])
    study = studies.with_forecast(study, choices["forecast"])
    for start, end in choices["hidden"]:
        study = studies.with_hidden_range(study, len(study.hidden), start, end)
    for place, value in choices["pins"][: studies.MOST_MARKS]:
        study = studies.with_pin_toggled(study, place, value)
    study = studies.with_window(study, *(choices["window"] or ()))
    return replace(study, note=str(choices["note"])[:300], made_up=bool(choices["made_up"]))
