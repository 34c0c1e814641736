"""`trophallaxis fit`."""

import inspect
import json
import re
from collections.abc import Callable, Collection
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from ..support import checks
from ..tabular.options import READING_OPTIONS
from .compare import compare
from .flags import (
    Engine,
    RulesFlag,
    Scheduler,
    SetFlag,
    Workers,
    given_flags,
    with_colony_flags,
)
from .nest_flags import NestFlag, colony_keywords
from .output import new_files_in, print_lines
from .positions import read_positions
from .rules_file import read_rules, read_value, split_settings, users_mistakes
from .sweep import connect_to_dask
from .tracks import TrackOption, TracksFile

FORMS = "LOW:HIGH, LOW:HIGH:log, auto, or alternatives such as Ant,FairAnt"


def _unit(help: str) -> Any:
    return Option(help=help, rich_help_panel="Units")


def _with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags with which `compare` is told how to read a file."""
    signature, of_compare = inspect.signature(command), inspect.signature(compare).parameters
    added = [
        of_compare[name].replace(kind=inspect.Parameter.KEYWORD_ONLY) for name in READING_OPTIONS
    ]
    every = [*signature.parameters.values(), *added]
    command.__signature__ = signature.replace(parameters=every)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in every}
    return command


@_with_reading_flags
@with_colony_flags
def fit(
    context: Context,
    file: Annotated[Path, Argument(help="A table of observables, an intake curve or a log.")],
    vary: Annotated[
        list[str], Option(metavar="NAME=RANGE", help=f"What to fit: {FORMS}. It can be repeated.")
    ],
    error: Annotated[
        list[str] | None,
        Option(metavar="[COLUMN=]SD", help="The error of measurement. It can be repeated."),
    ] = None,
    time_factor: Annotated[
        float | None, _unit("How long the model's unit of time is, in the data's unit.")
    ] = None,
    food_factor: Annotated[
        float | None, _unit("How much the model's unit of food is, in the data's unit.")
    ] = None,
    start_time: Annotated[
        float | None, _unit("The data's time at which the empty colony finds food.")
    ] = None,
    runs: Annotated[int, Option(help="How many sets of values to try.")] = 4000,
    rng: Annotated[
        str | None, Option("--rng", "--seed", metavar="SEED", help="Seed, to repeat a result.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="PATH",
            help="Write the report to this .html file, or with the tables into this folder.",
        ),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, for scripts.")] = False,
    engine: Engine = "auto",
    workers: Workers = None,
    scheduler: Scheduler = None,
    rules: RulesFlag = None,
    settings: SetFlag = None,
    nest: NestFlag = None,
    tracks: TracksFile = None,
    track_option: TrackOption = None,
    **flags: Any,
) -> None:
    """Find the values and the rules with which the model gives a colony's data."""
    texts = split_settings(vary, "--vary", "exchange_fraction=0.05:0.9")
    own, flags = read_rules(_without_varied(rules, texts), settings), given_flags(context, flags)
    keywords = colony_keywords(own, nest, tracks, track_option, flags)
    keywords.pop("agent_reporters", None)
    if "foragers" in flags:
        keywords["foragers"] = [tag for tag in flags["foragers"].split(",") if tag.strip()]
    if "positions" in flags:
        keywords["positions"] = read_positions(flags["positions"], keywords.get("dimensions", 2))
    units = {"time_factor": time_factor, "food_factor": food_factor, "start_time": start_time}
    keywords |= units | {"error": _read_error(error), "runs": runs, "rng": rng}
    is_page = out is not None and out.suffix.lower() in (".html", ".htm")
    names = [out.name] if out and is_page else ["report.html", "samples.csv", "band.csv"]

    from ..experiments.spreadsheets import text_as_text
    from ..fitting import fitting, report

    with users_mistakes(), ExitStack() as stack:
        ranges = {name: _read_range(name, text, rules) for name, text in texts.items()}
        folder = out and stack.enter_context(new_files_in(out.parent if is_page else out, names))
        executor = stack.enter_context(connect_to_dask(scheduler))
        found = fitting.fit(
            file, ranges, engine=engine, workers=workers, executor=executor, **keywords
        )
        if folder:
            (folder / names[0]).write_bytes(found.to_html().encode(errors="replace"))
            for name in names[1:]:
                text_as_text(getattr(found, Path(name).stem)).to_csv(folder / name, index=False)
    if as_json:
        print(json.dumps(found.to_dict(), indent=2, allow_nan=False))
    else:
        saved = str(out) if is_page else f"{out}: {', '.join(names)}"
        print_lines(report.lines(found) + ([("Saved", saved)] if out else []))


def _without_varied(rules: str | None, varied: Collection[str]) -> str | None:
    """`--rules`, amended so that its file fixes no class of a kind that is varied."""
    if rules is None:
        return None
    from ..experiments.rules_file import KINDS, split_rules

    path, names = split_rules(rules)
    names += [kind.__name__ for keyword, kind in KINDS.items() if keyword in varied]
    return f"{path}:{','.join(names)}" if path and names else rules


def _read_error(texts: list[str] | None) -> Any:
    if not texts:
        return None
    if len(texts) == 1 and "=" not in texts[0]:
        return read_value(texts[0])
    by_column = split_settings(texts, "--error", "mean_food=0.02")
    return {name: read_value(text) for name, text in by_column.items()}


def _read_range(name: str, text: str, rules: str | None) -> Any:
    """What `fit` takes for the text after `--vary NAME=`."""
    if match := re.fullmatch(r"([-+.\deE]+):([-+.\deE]+)(:log)?", text):
        ends = tuple(read_value(end) for end in match.groups()[:2])
        if not match[3]:
            return ends
        from scipy.stats import loguniform

        return loguniform(*(checks.number(f"Each end of {name}", e, 1e-30, 1e30) for e in ends))
    if text == "auto":
        return text
    words = [word.strip() for word in text.split(",")]
    if len(words) < 2 or any(re.search(r"\d:[-+.\d]", word) for word in words):
        raise checks.refusal(f"--vary {name}", FORMS, text)
    if name.endswith("_class"):
        return [_read_class(name, word, rules) for word in words]
    return [read_value(word) for word in words]


def _read_class(name: str, word: str, rules: str | None) -> Any:
    """A class by its name: one of the paper's, of the gallery, or of the file in `--rules`."""
    from ..experiments.rules_file import GALLERY, KINDS, split_rules
    from ..user_code.source_files import run_file

    checks.known_names([name], KINDS)
    path = split_rules(rules)[0] if rules else None
    known = {KINDS[name].__name__: KINDS[name], **GALLERY}
    known |= vars(run_file(path)[0]) if path else {}
    classes = {n: c for n, c in known.items() if isinstance(c, type) and issubclass(c, KINDS[name])}
    checks.known_names([word], classes, name)
    return classes[word]
