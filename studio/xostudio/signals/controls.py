"""The side panel of the signals page: the model, its settings, the level sliders and the fit's figures."""

import numpy as np

from xograph.internal.series import (
    KINDS,
    MAX_ORDER,
    Estimates,
    NoiseParameter,
    ar_coefficients,
    most_harmonics,
    parameters_of,
)
from xograph.internal.solving import totals_withheld

from ..formatting import number_text
from ..shell.markup import Child, Element, button, buttons, dropdown, entry, hint, notices, row, slider, tag
from .descriptions import description, parameter_label
from .plots import step_words
from .slider_steps import nearest_index, slider_values
from .study import Study, horizons

CONTRADICTION = "Nothing is estimated: with so little noise, the exact values contradict each other. "
CONTRADICTION += "Raise the variance of a reading, or remove a pin."


def controls(study: Study, estimates: Estimates) -> list[Child]:
    kind, solution = KINDS[study.form.kind], estimates.solution
    alerts = [*solution.warnings, *[CONTRADICTION] * (not solution.consistent)]
    return [
        tag(
            "div.controls.single",
            dropdown("Model", {name: description(name).title for name in KINDS}, study.form.kind, "model"),
        ),
        hint(description(study.form.kind).about),
        tag("div.controls", *(_setting(study, name) for name in kind.settings)) if kind.settings else None,
        *notices(alerts, solution.notes),
        *_levels(study),
        None if study.made_up else _figures(estimates),
        tag("div.controls.single", _forecast(study)),
        buttons(
            button("Show all readings", "clear", "hidden", enabled=bool(study.hidden)),
            button("Remove pins", "clear", "pins", enabled=bool(study.pins)),
        ),
        _typed_levels(study),
    ]


def _setting(study: Study, name: str) -> Element:
    form, line = study.form, study.given.line
    if name == "period":
        words = f"Period, in {study.series.clock.unit}s" if study.series.clock.unit else "Period"
        return tag("label", tag("span", words), entry(None, "Period", f"{form.period:.7g}", "setting", name))
    most = most_harmonics(form.period, line) if name == "harmonics" else MAX_ORDER
    return dropdown(
        name.title(), {str(k): str(k) for k in range(1, most + 1)}, str(getattr(form, name)), "setting", name
    )


def _levels(study: Study) -> list[Child]:
    def control(name: str, level: NoiseParameter) -> Element:
        values, value = slider_values(level, study.given), study.levels[name]
        text = number_text(value, 5 if value >= 1000 or 0.999 < abs(value) < 1 else 4)
        return slider(parameter_label(name, level), text, nearest_index(values, value), len(values), "slide", name)

    sliders = {name: control(name, level) for name, level in parameters_of(study.form, study.given.line).items()}
    lags = [name for name in sliders if name.startswith("lag")]
    heading = tag("h3", "Noise levels ", tag("small", f"step: {step_words(study)}"))
    return [
        tag("div.title.levels", heading, buttons(button("Fit", "fit", main=True))),
        tag("div.controls.single", *(each for name, each in sliders.items() if name not in lags), data_role="levels"),
        *(_lags([sliders[name] for name in lags], [study.levels[name] for name in lags]) if lags else ()),
        tag("p.hint.source", study.note or "Fit finds the levels of greatest likelihood.", data_role="fit-note"),
    ]


def _lags(sliders: list[Element], partials: list[float]) -> list[Child]:
    if len(partials) == 1:
        return [tag("div.controls", *sliders), hint("This share of a departure from the mean is left a step later.")]
    coefficients = ", ".join(number_text(each, 3) for each in ar_coefficients(np.array(partials))[-1])
    return [
        tag("div.controls", *sliders),
        hint(f"These partial autocorrelations give the coefficients {coefficients}."),
    ]


def _figures(estimates: Estimates) -> Element:
    height, chi_square, dof = estimates.evidence
    figures = {
        "log-likelihood": f"{height:.2f}".replace("-", "−") if dof and abs(height) < 1e7 else number_text(height),
        "chi-square": f"{chi_square:,.1f}" if 10 < chi_square < 1e6 else number_text(chi_square),
    }
    if not (dof and estimates.solution.consistent):
        figures = dict.fromkeys(figures, "–")
    figures["innovations"] = f"{dof:,}"
    if totals_withheld(estimates.solution):
        figures = dict.fromkeys(figures, "–")
    return tag("dl.figures", *(tag("div", tag("dt", a), tag("dd", b)) for a, b in figures.items()), data_role="figures")


def _forecast(study: Study) -> Element:
    steps = horizons(study)
    words = step_words(study, study.forecast) if study.forecast else "none"
    words = words if study.forecast != 1 or words[0].isdigit() else f"1 {words}"
    return slider("Forecast", words, nearest_index([*steps], study.forecast), len(steps), "forecast")


def _typed_levels(study: Study) -> Element:
    rows = (
        row(name, entry(None, f"Level {name}", f"{value:.7g}", "level", name)) for name, value in study.levels.items()
    )
    return tag("details", tag("summary", "Type the levels"), *rows)
