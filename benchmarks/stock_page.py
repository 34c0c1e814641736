"""The same colony on a page of stock Mesa components: the nest and two plots."""

import solara
from mesa.visualization import SolaraViz, make_plot_component, make_space_component
from mesa.visualization.components import AgentPortrayalStyle

from mesa_trophallaxis import TrophallaxisModel


def portray(agent: object) -> AgentPortrayalStyle:
    return AgentPortrayalStyle(color="tab:blue", alpha=0.2 + 0.8 * getattr(agent, "food", 1))


@solara.component
def Page() -> None:
    model = solara.use_memo(lambda: TrophallaxisModel(rng=1), [])
    plots = [make_plot_component(name) for name in ("mean_food", "food_variance")]
    # At 20 ms or less, Play outruns these components and can crash them.
    SolaraViz(model, components=[make_space_component(portray), *plots], play_interval=31)
