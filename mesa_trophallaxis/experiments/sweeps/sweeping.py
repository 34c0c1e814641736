"""`sweep` and `load`."""

import os
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...agents import Ant, FoodSource
from ...base.arguments import check_engine
from ...engine.recording import MAX_ROWS
from ...model import TrophallaxisModel
from ...parameters import HUGE
from ...support import checks
from ...support.checks import InputError, InputTypeError
from ...support.progress import progress_bar
from ...support.seeds import MAX_RUNS, Seed, as_seed
from ..calls import Call, choose_place
from ..identity.digests import identify
from ..result import versions
from ..rules import CLASSES, LABELLED, REPORTERS, Rules
from ..tasks import Outcome
from ..workers import check_executor, count_workers
from .columns import check_names, stored_types
from .design import (
    Protocol,
    Study,
    check_fixed,
    check_points,
    describe_point,
    plain_defaults,
    prepared,
    read_design,
    rules_at,
)
from .job import SweepJob
from .labels import label_of, with_labels
from .locking import sole_writer
from .manifest import MANIFEST, Manifest, read_manifest, write_manifest
from .parts import IN_DOUBT, Parts, StoredParts
from .result import SweepResult
from .resuming import extended_manifest
from .rounding import warn_of_near_points
from .tasks import plan, rows_per_run

MAX_RUNS_IN_ALL = 20_000_000
OPTIONS = ("runs", "times", "until", "rng", "engine", "record_ants", "record_events")


def sweep(
    design: Mapping[str, Iterable[Any]] | pd.DataFrame,
    *,
    runs: int = 1,
    times: Iterable[float] | None = None,
    until: float | None = None,
    rng: Seed = None,
    out: str | os.PathLike[str] | None = None,
    engine: str = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    record_ants: bool = False,
    record_events: bool = False,
    model_class: type[TrophallaxisModel] = TrophallaxisModel,
    ant_class: type[Ant] = Ant,
    source_class: type[FoodSource] = FoodSource,
    model_reporters: Mapping[str, Any] | None = None,
    agent_reporters: Mapping[str, Any] | None = None,
    assume_same_rules: bool = False,
    display_progress: bool = True,
    **parameters: Any,
) -> SweepResult:
    """Simulate many colonies, many times each.

    Args:
        design: A dict of lists for a grid, or a DataFrame with one row for each point.
        runs: How many runs at each point.
        times, until: When to sample and stop, as for `simulate`. One of them is needed.
        rng: The master seed. If not given, that of the study in `out`, or a new one.
        out: A folder in which work is saved as it finishes. The same call resumes it, and a call
            with more points or runs extends it.
        workers: How many cores to use; all if not given.
        executor: Any `concurrent.futures` executor, in place of this computer's cores.
        assume_same_rules: Resume `out` though a change to your rules could not be seen, as when
            they read a file. A change that is seen is still refused.
        engine, record_ants, record_events, display_progress: As for `simulate`.
        model_class, ant_class, source_class, model_reporters, agent_reporters: As for `simulate`.
        **parameters: Those of the colony's parameters, and of your model's, that stay fixed.
    """
    options = {
        "runs": runs,
        "times": times,
        "until": until,
        "rng": rng,
        "engine": engine,
        "record_ants": record_ants,
        "record_events": record_events,
    }
    code = {
        "model_class": model_class,
        "ant_class": ant_class,
        "source_class": source_class,
        "model_reporters": model_reporters,
        "agent_reporters": agent_reporters,
    }
    rules = Rules.read(code | parameters, ["design", *(sweep.__kwdefaults__ or ())], record_ants)
    checks.flag("display_progress", display_progress)
    check_executor(executor)
    workers, folder = count_workers(workers), None if out is None else _as_folder("out", out)
    study = check_study(design, folder, rules, assume_same_rules, **options)
    with nullcontext() if folder is None else sole_writer(folder):
        return run_study(study, folder, executor, workers, display_progress)


def check_study(
    design: Any,
    folder: Path | None,
    rules: Rules,
    assume_same_rules: Any = False,
    runs: Any = 1,
    times: Any = None,
    until: Any = None,
    rng: Any = None,
    engine: Any = "auto",
    record_ants: Any = False,
    record_events: Any = False,
) -> Study:
    """Check everything, the folder included, before any work is done or any file written."""
    swept, points = read_design(design, rules)
    runs = checks.whole_number("runs", runs, 1, MAX_RUNS)
    checks.whole_number("points × runs", len(points) * runs, 1, MAX_RUNS_IN_ALL)
    if (times is None) == (until is None):
        raise InputError("A sweep needs one of times and until, such as until=500.")
    if times is not None and (isinstance(times, str) or not np.iterable(times)):
        raise checks.refusal("times", "a list of times, such as [10, 100]", times, InputTypeError)
    stored = None if folder is None else read_manifest(folder)
    if stored and sorted(stored.protocol.swept) == sorted(swept):  # the same, in another order
        places = [swept.index(name) for name in stored.protocol.swept]
        swept, points = stored.protocol.swept, [tuple(p[i] for i in places) for p in points]
    rng = rules.seed_of_scenario if rng is None else rng
    if check_engine(engine) == "auto" and stored and stored.protocol.engine == "agents":
        engine = "agents"  # the paper's rules would give other runs on the kernels
    points, rules = with_labels(swept, points, rules, stored.nests if stored else {})
    identity = identify(rules)  # before any of the user's code runs, and changes what it keeps
    protocol = Protocol(
        swept=swept,
        fixed=check_fixed(rules, swept),
        times=None if times is None else sorted({_time("Each of times", time) for time in times}),
        until=None if until is None else _time("until", until),
        seed=stored.protocol.seed if stored and rng is None else as_seed(rng),
        engine="agents" if engine == "agents" else "compiled",
        rules=identity.label,
        record_ants=checks.flag("record_ants", record_ants),
        record_events=checks.flag("record_events", record_events),
    )
    whole = {name: rules.values[name] for name in LABELLED.intersection(protocol.fixed)}
    rules = replace(rules, values=protocol.fixed | whole)
    rows = check_points(protocol, rules, points)
    nests = (rules_at(rules, swept, point).parameters.nest for point in rows)
    protocol = replace(protocol, has_chambers="nest" in swept or any(n.chambers for n in nests))
    check_names(swept, rules_at(rules, swept, rows[0]))
    earlier = stored.rows if stored and stored.protocol.swept == swept else []
    types = stored_types(swept, rows + earlier, rules)
    assumes_same = checks.flag("assume_same_rules", assume_same_rules)
    study = Study(protocol, rows, runs, rules, identity, types, assumes_same, ())
    if folder is None:
        _check_fits_in_memory(study)
    else:
        extended_manifest(folder, study, warn=True)
    warn_of_near_points(swept, rows, earlier)
    return prepared(study, engine)


def _time(name: str, value: Any) -> float:
    return checks.number(name, value, 0, HUGE**2)


def _as_folder(name: str, path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise checks.refusal(name, "the path of a folder", path, InputTypeError)
    return Path(path).expanduser()


def _check_fits_in_memory(study: Study) -> None:
    swept = study.protocol.swept
    colonies = (rules_at(study.rules, swept, point).parameters for point in set(study.rows))
    rows = study.runs * sum(rows_per_run(each, study.protocol.request(each)) for each in colonies)
    if rows > MAX_ROWS:
        raise InputError(
            f"This sweep would need up to {rows:,} rows, and {MAX_ROWS:,} are allowed in memory. "
            "Give out= to store it, or ask for fewer runs or times."
        )


def run_study(
    study: Study, folder: Path | None, executor: Executor | None, workers: int, display: bool
) -> SweepResult:
    """Do the runs that are still missing. The caller holds the folder's lock."""
    parts, manifest = _open_for_writing(folder, study)
    failures: list[dict[str, Any]] = []
    place = choose_place(workers, executor, study.is_python)
    call = Call(SweepJob.of(study), place, workers, [study.identity.for_workers])

    def keep(outcome: Outcome) -> None:
        if not outcome.engines <= set(manifest.engines):
            manifest.engines[:] = sorted({*manifest.engines, *outcome.engines})
            if folder is not None:
                write_manifest(folder, manifest)
        if outcome.kept:
            parts.add(outcome.kept)
        for (point, seeds), reason in outcome.failures:
            values = dict(zip(study.protocol.swept, point, strict=True)) | {"error": reason}
            failures.extend(values | {"run": run, "seed": seed} for run, seed in seeds.items())
        call.give_advice()

    def attempt() -> None:
        done = result_of(study, parts)._done()
        missing = sum(int((~runs).sum()) for runs in done.values())
        with progress_bar(missing, "Sweeping", display) as bar:
            call.run(plan(study, done), keep, lambda runs: bar.update(runs - bar.n))

    def discard() -> None:
        """All parts, those of earlier calls too, since none says which engine has made it."""
        failures.clear()
        if "compiled" in manifest.engines:
            parts.set_aside()
            manifest.engines.clear()
            if folder is not None:
                write_manifest(folder, manifest)
                warnings.warn(
                    f"The rows so far are in doubt, and are now in {folder / IN_DOUBT}.",
                    stacklevel=5,
                )

    call.add_advice(study.advice)
    call.give_advice()
    call.complete(attempt, study.is_strict, study.mismatch, discard)
    if study.identity.names:
        parts.write_common_types()
    result = result_of(study, parts, manifest, failures)
    if failures:
        *point, run, _, error = result.failures.iloc[0]
        where = describe_point(study.protocol.swept, tuple(point))
        warnings.warn(
            f"{len(failures):,} runs failed, and the others are kept. The first was run {run} at "
            f"{where}, with {error.rstrip('.')}.",
            stacklevel=3,
        )
    return result


def result_of(
    study: Study,
    parts: Parts,
    stored: Manifest | None = None,
    failures: Iterable[dict[str, Any]] = (),
) -> SweepResult:
    """What these parts hold of a study."""
    runs, names = dict.fromkeys(study.rows, study.runs), study.identity.names
    used, engines = (stored.versions, stored.engines) if stored else ([], [])
    manifest = Manifest(study.protocol, runs, study.rows, used, names, {}, engines, study.nests)
    own = {
        name: getattr(study.rules, name)
        for name in (*CLASSES, *REPORTERS, "scenario")
        if name in names
    }
    defaults = plain_defaults(study.rules, study.protocol.swept)
    known = dict(study.rules.labelled) | {
        label_of(t): t for t in [study.rules.values.get("tracks")] if t
    }
    return SweepResult(manifest, parts, defaults | own, list(failures), known)


def _open_for_writing(folder: Path | None, study: Study) -> tuple[Parts, Manifest]:
    """The study's parts, and a manifest with the versions that will have made them."""
    if folder is None:
        return Parts(), Manifest(study.protocol, {}, [], [versions()], {}, {}, [])
    manifest, parts = extended_manifest(folder, study), StoredParts(folder, study.protocol.tables)
    if damaged := parts.damaged():
        warnings.warn(f"Recomputing damaged parts of {folder}: {', '.join(damaged)}.", stacklevel=4)
    parts.remove_incomplete(damaged)
    if versions() not in manifest.versions:
        is_done = all(runs.all() for runs in result_of(study, parts)._done().values())
        if not is_done:
            _warn_of_other_platform(folder, manifest)
            manifest.versions.append(versions())
    write_manifest(folder, manifest)
    return parts, manifest


def _warn_of_other_platform(folder: Path, manifest: Manifest) -> None:
    here = versions()["platform"]
    earlier = {each["platform"] for each in manifest.versions if "platform" in each}
    if earlier and here not in earlier:
        warnings.warn(
            f"{folder} was made on {' and '.join(sorted(earlier))}, and is now extended on {here}. "
            "The new runs are as valid as the others, but a seed may give another run here.",
            stacklevel=5,
        )


def load(folder: str | os.PathLike[str]) -> SweepResult:
    """Open all that `sweep(out=folder)` has stored. Tables are read when first used.

    It loads no code, and needs none of the classes or reporters that made the study.
    """
    path = _as_folder("folder", folder)
    manifest = read_manifest(path)
    if manifest is None:
        raise InputError(f"{path} is not a stored sweep: it has no {MANIFEST}.")
    parts = StoredParts(path, manifest.protocol.tables)
    parts.refuse_damage()
    given = [*manifest.protocol.swept, *manifest.protocol.fixed]
    defaults = {} if "model_class" in manifest.names else plain_defaults(Rules(), given)
    result = SweepResult(manifest, parts, defaults | manifest.names, (), manifest.nests)
    if missing := sum(int((~runs).sum()) for runs in result._done().values()):
        message = f"{path} still lacks {missing:,} runs. The same sweep will add them."
        warnings.warn(message, stacklevel=2)
    return result
