"""The page: Mesa's controls, a widget for each main parameter, the nest and the intake curve."""

from typing import Any

import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import update_counter

from ..parameters import DECLARATIONS
from . import drawing
from .colony import PageColony

# (min, max, step): the part of each allowed range that is worth watching.
SLIDERS = {
    "n_ants": (1, 500, 1),
    "exchange_fraction": (0, 1, 0.01),
    "interaction_radius": (0, 1.5, 0.01),
    "speed": (0, 0.5, 0.01),
    "turning_noise": (0, 1, 0.05),
}


def widget(name: str) -> dict[str, Any]:
    """The description from which Mesa makes a parameter's widget."""
    declared = DECLARATIONS[name]
    common = {"label": f"{name} {declared.symbol}".strip(), "value": declared.default}
    if declared.choices:
        return {**common, "type": "Select", "values": list(declared.choices)}
    if declared.kind is bool:
        return {**common, "type": "Checkbox"}
    low, high, step = SLIDERS[name]
    slider = "SliderInt" if declared.kind is int else "SliderFloat"
    return {**common, "type": slider, "min": low, "max": high, "step": step}


WIDGETS = {
    **{name: widget(name) for name in [*SLIDERS, "dimensions", "placement", "feed_full_ants"]},
    "rng": {"type": "InputText", "label": "Seed (rng); empty draws a new one", "value": ""},
}


@solara.component
def Nest(colony: PageColony) -> None:
    update_counter.get()  # draw again after each step
    colony.start_frame()
    solara.use_effect(colony.end_frame)
    snapshot = colony.snapshot
    with solara.Column(gap="0"):
        if colony.problem:
            solara.Error(f"{colony.problem} Change the setting and press Reset.")
        else:
            solara.HTML(unsafe_innerHTML=drawing.nest(snapshot))
            solara.Text(f"Seed {colony.seed}. New settings apply on Reset.")
            if snapshot.cut_off:
                solara.Text(f"Ants that food can never reach: {snapshot.cut_off}.")


@solara.component
def Intake(colony: PageColony) -> None:
    update_counter.get()
    snapshot = colony.snapshot
    with solara.Column(gap="0"):
        if not colony.problem:
            ending = "" if snapshot.outcome == "running" else f" Run ended: {snapshot.outcome}."
            solara.HTML(unsafe_innerHTML=drawing.intake_curve(snapshot))
            solara.Text(f"t = {snapshot.times[-1]:g}: {snapshot.mean_loads[-1]:.1%} full.{ending}")


@solara.component
def Page() -> None:
    first = solara.use_memo(PageColony, [])  # made here, so that each tab has its own
    colony: solara.Reactive[PageColony] = solara.use_reactive(first)

    def stop_playing() -> None:
        # Play's thread would outlive a closed tab, and keep Ctrl-C from ending the server.
        colony.value.running = False

    solara.use_effect(lambda: stop_playing, [])
    solara.Title("Trophallaxis")
    SolaraViz(colony, components=[Nest, Intake], model_params=WIDGETS, name="Trophallaxis")
