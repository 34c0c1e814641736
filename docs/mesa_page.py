"""The colony on a page of Mesa's own components. docs/mesa.md says how to run it."""

import solara
from mesa.visualization import Slider, SolaraViz, SpaceRenderer, make_plot_component
from mesa.visualization.components import AgentPortrayalStyle

from mesa_trophallaxis import TrophallaxisModel

SETTINGS = {
    "n_ants": Slider("Ants", value=50, min=10, max=200, step=10),
    "exchange_fraction": Slider("Exchange fraction", value=0.2, min=0.0, max=1.0, step=0.05),
}


def portray(agent):
    if not agent.is_ant:  # Mesa draws the source too, and it has no `food`
        return AgentPortrayalStyle(color="tab:orange", marker="s", size=150)
    return AgentPortrayalStyle(color="tab:blue", size=10 + 120 * agent.food)


def start():
    model = TrophallaxisModel(n_ants=50)
    return model, SpaceRenderer(model, backend="matplotlib").render(agent_portrayal=portray)


@solara.component
def Page():
    model, renderer = solara.use_memo(start, [])  # so that each tab has its own colony
    intake = make_plot_component("mean_food")
    SolaraViz(model, renderer, components=[intake], model_params=SETTINGS)
