"""When a tab may take its next step: as its browser keeps up, and in fair turns with other tabs."""

import asyncio
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

PLAY_INTERVAL = 71  # ms, for which Mesa waits before each step; the eye can then follow an ant
FRAMES_PER_SECOND = 270  # for all tabs together, since they share one interpreter
STEP_SECONDS = 0.04  # what fast-forward may add to one step of every playing tab, in all
FRAMES_PER_ANSWER = 16  # an answer costs the server as much as a frame does
LARGE = 500  # with more ants a browser may lag, so it answers every frame
PATIENCE = 1.0  # seconds to wait for a browser that does not answer
ACTION_SECONDS, BURST_SECONDS = 0.05, 2.0  # 20 changes a second, after the first 40
ACTION_SHARE = 0.25  # of the processor, for one tab's changes

_playing: set["Pacer"] = set()


def count_playing() -> int:
    """The number of tabs that play."""
    return len(_playing)


def frame_seconds(pace: float) -> float:
    """The least time between two of a tab's frames. A pace below 1 is slow motion."""
    return max(PLAY_INTERVAL / 1000 / min(pace, 1), len(_playing) / FRAMES_PER_SECOND)


def step_seconds() -> float:
    """What fast-forward may add to one tab's step."""
    return STEP_SECONDS / max(len(_playing), 1)


def is_play_thread() -> bool:
    """Mesa plays in a thread of its own, while a click on Step is handled in an event loop."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return threading.current_thread() is not threading.main_thread()
    return False


class Pacer:
    """One tab's Play."""

    def __init__(self) -> None:
        self.stepping = threading.RLock()  # held for the length of a step
        self._change = threading.Condition()
        self._frames_sent = self._frames_drawn = 0
        self._next_step = self._next_action = 0.0
        self.skips_step = False
        self._stride = 1

    @property
    def is_playing(self) -> bool:
        return self in _playing

    def play(self) -> None:
        """Let Play's steps through."""
        _playing.add(self)

    def pause(self) -> None:
        """Refuse further steps, and wait for the one that has begun."""
        with self._change:
            _playing.discard(self)
            self._change.notify_all()
        with self.stepping:
            pass

    @contextmanager
    def skipping_step(self) -> Iterator[None]:
        """Within this, a click on Mesa's Step takes no tick."""
        self.skips_step = True
        try:
            yield
        finally:
            self.skips_step = False

    @contextmanager
    def taking_turn(self) -> Iterator[None]:
        """Around a visitor's change. A browser that sends too many holds up only its own tab."""
        time.sleep(max(self._next_action - time.monotonic(), 0))
        start = time.thread_time()
        yield
        cost = max(min(time.thread_time() - start, PATIENCE) / ACTION_SHARE, ACTION_SECONDS)
        self._next_action = max(self._next_action, time.monotonic() - BURST_SECONDS) + cost

    def number_frame(self, n_ants: int) -> dict[str, int]:
        """Count a frame on its way to the browser, which is to answer one in each `stride`."""
        self._frames_sent += 1
        self._stride = FRAMES_PER_ANSWER if n_ants <= LARGE else 1
        return {"number": self._frames_sent, "stride": self._stride}

    def frame_drawn(self, number: object) -> None:
        """The browser's answer."""
        if isinstance(number, int):
            with self._change:
                self._frames_drawn = number
                self._change.notify_all()

    def wait_for_turn(self, pace: float) -> None:
        """A little ahead of the browser keeps both sides busy; more would make Pause lag."""
        with self._change:
            while self.is_playing and (early := self._next_step - time.monotonic()) > 0:
                self._change.wait(early)
            self._next_step = time.monotonic() + frame_seconds(pace)
            self._change.wait_for(lambda: self._keeps_up() or not self.is_playing, PATIENCE)

    def _keeps_up(self) -> bool:
        return self._frames_sent - self._frames_drawn <= 1.25 * self._stride

    def rest_after(self, seconds: float) -> None:
        """After a step that took this long, leave every other playing tab as much time."""
        rest = min(seconds * (len(_playing) - 1), PATIENCE)
        self._next_step = max(self._next_step, time.monotonic() + rest)
