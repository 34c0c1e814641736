"""What the page says, as HTML: the status line and the rules."""

import math
from html import escape

import numpy as np

from ...experiments.rules_file import describe_rules
from ..run.colony import PageColony
from ..run.snapshots import Snapshot
from ..settings.menu import OWN

WELCOME = "Ants fill up at the source, and pass the food mouth to mouth. The rules are below."
ENDINGS = {
    "full": "Ended: every ant is full",
    "extinct": "Ended: no ant is left",
    "stopped": "Stopped by the rules",
}
RULES = """
<h3>The paper's rules</h3>
<p>Ants carry food for each other in their crops. Nobody plans anything. On every tick:</p>
<ol>
<li><b>Move.</b> Each ant walks on at the speed <i>v</i>, turns a little at random, and bounces off
the walls.</li>
<li><b>Feed.</b> The source fills one ant, drawn from those within the reach <i>R</i> that are not
yet full.</li>
<li><b>Share.</b> In random order, each ant with food picks a free neighbour within <i>R</i>, and
offers it the share <i>σ</i> of its load. The neighbour takes what fits.</li>
</ol>
<p>After a feeding or an exchange an ant rests: it does neither for the time <i>T</i>. The
run ends when all that food can reach are full. The model is by Gräwer, Ronellenfitsch, Mazza and
Katifori (arXiv:1607.06055).</p>
<p>Two strategies go beyond their paper. With <b>foragers</b>, only those ants use the source, and
they walk at a speed of their own. With a share of <b>free space</b>, an ant offers a random part of
the room in its partner's crop, on average <i>σ</i>, as real ants were found to do.</p>
"""


def shows_cut_off(colony: PageColony, snapshot: Snapshot) -> bool:
    """That some ants can never be fed is an answer too, until the run has shown it."""
    state = snapshot.state
    if not np.count_nonzero(state.is_cut_off):
        return False
    return state.outcome == "stalled" or not colony.session.hides_answers.peek()


def status(colony: PageColony, snapshot: Snapshot) -> str:
    """Time, share filled, half time, why the run ended, and the seed."""
    state, measured = snapshot.state, snapshot.history.rows[-1].measured
    parameters, count = state.parameters, len(state.ids)
    time, half = (measured[name] / parameters.refractory_period for name in ("time", "half_time"))
    share = measured["mean_food"] / parameters.crop_capacity
    cut_off = np.count_nonzero(state.is_cut_off) if shows_cut_off(colony, snapshot) else 0
    parts = [f"t = {_rounded(time)} T"]
    if count:
        parts.append(f"{share if state.outcome == 'full' else min(share, 0.999):.1%} full")
    if count not in (0, parameters.n_ants):
        parts.append("1 ant" if count == 1 else f"{count:,} ants")
    if not math.isnan(half):
        parts.append(f"half time {_rounded(half)} T")
    if state.outcome == "stalled":
        parts.append(f"Stalled: food cannot reach {cut_off:,} of the ants")
    elif state.outcome != "running":
        replay = parameters.replay
        is_over = state.outcome == "stopped" and replay and state.ticks >= replay.last_tick
        parts.append("Ended: the tracks are over" if is_over else ENDINGS[state.outcome])
    elif cut_off:
        parts.append(f"{cut_off:,} can never be fed")
    if cut_off == parameters.n_ants and parameters.n_foragers and not parameters.forager_speed:
        parts.append("No forager gets to the source: raise their speed")
    spans = "".join(f"<span>{part}</span>" for part in parts)
    return f"{spans}<small>{escape(_aside(colony, snapshot))}</small>"


def _rounded(time: float) -> str:
    return f"{round(time, 2):,.10g}"


def _aside(colony: PageColony, snapshot: Snapshot) -> str:
    aside, prediction = f"seed {colony.seed}", colony.prediction
    if prediction is None:
        own = {name: value for mark in snapshot.history.marks for name, value in mark.own.items()}
        rules = describe_rules(colony.rules.with_values(own) if own else colony.rules)
        whose = "your own rules" if colony.strategy_name == OWN else "from the gallery"
        aside += f", {whose}: {rules}".removesuffix(": ")
    elif prediction.applies and not (colony.session.hides_answers.peek() or snapshot.history.marks):
        aside += f". {prediction.reason.partition(' most,')[0].rstrip('.')}"
    if colony.live.is_waiting:
        return f"{aside}. So large a colony starts once its rules are compiled…"
    if colony.live.needs_compiling and colony.session.pace.peek() > 1:
        return f"{aside}. Fast-forward is slow until the rules are compiled…"
    return aside
