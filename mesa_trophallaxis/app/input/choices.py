"""What happens when a visitor moves a slider, or picks a nest, a preset or other rules."""

from collections.abc import Callable
from typing import Any

from ...base.settings import FIXED
from ...support import checks
from ...support.checks import InputError
from ..run.colony import MISTAKES, describe_problem
from ..run.session import Session
from ..settings import nests
from ..settings.controls import CONTROLS, in_plain_words, words_for
from ..settings.link import PACES, check_setting
from ..settings.own_parameters import adjustable, can_change_in_mid_run, check_own
from ..settings.presets import PRESETS
from ..watchdog import rule_seconds, run_limited

MAX_SEED_LENGTH = 60


class Choices:
    """Takes `[name, value]` from the browser. `press` clicks Mesa's button of that label."""

    def __init__(self, session: Session, press: Callable[[str], None]) -> None:
        self.session, self.press = session, press

    def __call__(self, message: object) -> None:
        if isinstance(message, list) and len(message) == 2 and isinstance(message[0], str):
            with self.session.pacer.taking_turn():
                try:
                    self.handle(*message)
                except InputError as error:
                    self.session.complain(in_plain_words(str(error)))
                else:
                    self.session.complain("")

    def handle(self, name: str, value: Any) -> None:
        """Raises InputError for a value that is not allowed."""
        session = self.session
        settings = session.settings.peek()
        if name == "pace":
            session.pace.set(checks.choice(name, value, PACES))
        elif name == "@answers":  # no parameter of a user's can have such a name
            session.hides_answers.set(not checks.flag("answers", value))
            session.show(plots_changed=True)
        elif name == "@rules":
            session.strategy.set(checks.choice("rules", value, list(session.menu.strategies)))
            session.own.set({})
            self.press("Reset")
        elif name == "@preset":
            preset = PRESETS[checks.choice("preset", value, list(PRESETS))]
            session.pace.set(preset.pace)
            self.restart({"rng": session.first_settings["rng"]} | preset.settings)
        elif name == "nest":
            self.restart(nests.with_nest(settings, value, session.first_settings))
        elif name == "rng" and isinstance(value, str):
            self.restart(settings | {name: value[:MAX_SEED_LENGTH]})
        elif name in CONTROLS:
            value = check_setting(name, value)
            self.change(name, value, words_for(name, value))
        elif name in adjustable(session.colony.strategy.rules):
            self._change_own(name, value)

    def restart(self, settings: dict[str, Any]) -> None:
        """Start a new run. One that has not begun hands on its seed, so its ants stay in place."""
        session, colony = self.session, self.session.colony
        if colony.is_untouched and not (colony.problem or session.settings.peek()["rng"]):
            session.next_seed = str(colony.seed)
        session.settings.set(settings)
        self.press("Reset")

    def change(self, name: str, value: Any, words: str) -> None:
        """Set one of the colony's parameters: at once if that can be done, or else in a new run."""
        session, colony = self.session, self.session.colony
        settings = session.settings.peek() | {name: value}
        if name in FIXED or colony.is_untouched or not colony.can_go_on:
            self.restart(settings)
        else:
            self.intervene(words, lambda model: setattr(model, name, value))
            session.shown = colony.snapshot.state.parameters
            session.settings.set(settings)

    def _change_own(self, name: str, value: Any) -> None:
        session, colony = self.session, self.session.colony
        value = check_own(colony.strategy.rules, name, value)
        try:
            is_live = colony.can_go_on and not colony.is_untouched
            is_live = is_live and run_limited(
                lambda: can_change_in_mid_run(colony.rules, name, value),
                rule_seconds(colony.parameters.n_ants),
            )
        except MISTAKES as error:  # the model's constructor refuses this value
            raise InputError(describe_problem(error, colony.rules)) from None
        session.own.set(session.own.peek() | {name: value})
        if is_live:
            words = words_for(name, value)
            self.intervene(words, lambda model: setattr(model, name, value), {name: value})
        else:
            self.restart(session.settings.peek())

    def intervene(
        self, words: str, change: Callable[[Any], None], own: dict[str, Any] | None = None
    ) -> None:
        """Change the running colony. If that lets an ended run go on, Play works again."""
        session, colony = self.session, self.session.colony
        had_ended = not colony.running
        colony.intervene(words, change, own or {})
        session.has_marks.set(True)
        if had_ended and colony.running:
            with session.pacer.skipping_step():
                self.press("Step")  # only then does Mesa ask whether the model is running
        session.show(plots_changed=True)
