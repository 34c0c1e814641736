"""The page's colony without a browser."""

from contextlib import nullcontext

from mesa_trophallaxis import TrophallaxisModel
from mesa_trophallaxis.app.input.actions import Actions
from mesa_trophallaxis.app.input.choices import Choices
from mesa_trophallaxis.app.run.colony import colony_of
from mesa_trophallaxis.app.run.session import Session
from mesa_trophallaxis.app.view import captions
from mesa_trophallaxis.app.view.charts import draw_charts
from mesa_trophallaxis.app.view.frames import pack
from mesa_trophallaxis.experiments.rules import Rules


def page_colony(model_class=TrophallaxisModel, **settings):
    return colony_of(Session(Rules(model_class), {"rng": "1", **settings}))


def model_of(colony):
    with colony.live.model() as model:
        return model


def compiled(colony):
    colony.live.compile(nullcontext())
    return colony


def play(colony, steps, selected=0):
    """Step and draw, and give the status line and the charts at the end."""
    for _ in range(steps):
        colony.step()
        pack(colony.snapshot)
    assert colony.problem == ""
    charts = draw_charts(colony, colony.snapshot, selected)
    return captions.status(colony, colony.snapshot), "".join(charts)


def send(session, name, value, handler=Actions):
    """As the nest's widget does. Gives what the page then complains of."""
    handler(session, lambda label: label == "Reset" and colony_of(session))([name, value])
    return session.complaint.value


def choose(session, name, value):
    """The same for the sidebar."""
    return send(session, name, value, Choices)
