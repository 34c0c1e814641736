"""`trophallaxis run`."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Option

from ..support.checks import refusal, whole_number
from .flags import Engine, RulesFlag, SetFlag, Workers, given_flags, with_colony_flags
from .nest_flags import NestFlag, colony_keywords
from .output import new_files_in, print_lines
from .positions import read_positions
from .rules_file import read_rules, users_mistakes
from .tracks import TrackOption, TracksFile

if TYPE_CHECKING:
    from ..experiments.result import Result

TABLES = ("observables", "summary", "ants", "events", "chambers")
FILES = [*(f"{table}.csv" for table in TABLES), "overview.png", "run.json"]
MAX_ANIMATED_ANTS = 100_000


@with_colony_flags
def run(
    context: Context,
    runs: Annotated[int, Option(help="How many times to run the colony.")] = 1,
    until: Annotated[
        float | None, Option(help="Stop at this time.", show_default="when full or stalled")
    ] = None,
    times: Annotated[
        str | None, Option(help="Sample at these times, such as 10,100, and stop at the last.")
    ] = None,
    rng: Annotated[
        str | None, Option("--rng", "--seed", metavar="SEED", help="Seed, to repeat a result.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save the tables, a picture and the settings here.")
    ] = None,
    animate: Annotated[
        Path | None, Option(metavar="FILE.gif", help="Save the first run as an animation.")
    ] = None,
    record_ants: Annotated[
        bool, Option("--record-ants", help="Also save each ant's position and load.")
    ] = False,
    record_events: Annotated[
        bool, Option("--record-events", help="Also save every feeding and exchange.")
    ] = False,
    engine: Engine = "auto",
    workers: Workers = None,
    rules: RulesFlag = None,
    settings: SetFlag = None,
    nest: NestFlag = None,
    tracks: TracksFile = None,
    track_option: TrackOption = None,
    **colony: Any,
) -> None:
    """Simulate a colony, and print how it filled."""
    options: dict[str, Any] = {
        "runs": runs,
        "until": until,
        "times": None if times is None else _parse_times(times),
        "rng": rng,
        "engine": engine,
        "workers": workers,
        "record_ants": record_ants,
        "record_events": record_events,
    }
    if out is None and (record_ants or record_events):
        raise refusal("--out", "a folder when ants or events are recorded", out)
    if animate is not None and animate.suffix.lower() != ".gif":
        raise refusal("--animate", "a file name that ends in .gif", str(animate))
    colony = given_flags(context, colony)
    keywords = colony_keywords(read_rules(rules, settings), nest, tracks, track_option, colony)
    notes = {}
    if not record_ants and keywords.pop("agent_reporters", None):
        notes["Note"] = "The agent_reporters are left out: they need --record-ants."

    from ..experiments.rules import Rules
    from ..experiments.rules_file import describe_rules
    from ..experiments.simulation import simulate

    with users_mistakes(), ExitStack() as stack:
        if "positions" in colony:
            dimensions = Rules.read(keywords | {"positions": None}).parameters.dimensions
            keywords["positions"] = read_positions(colony["positions"], dimensions)
        chosen = Rules.read(keywords)
        folder = out and stack.enter_context(new_files_in(out, FILES))
        if animate:
            whole_number("n_ants, with --animate,", chosen.parameters.n_ants, 1, MAX_ANIMATED_ANTS)
            studio = stack.enter_context(new_files_in(animate.parent, [animate.name], "--animate"))
        result, label = simulate(**keywords | options), describe_rules(chosen)
        if folder:
            from .run_record import run_record

            _save(result, folder, label)
            typed = {"rules": rules, "nest": nest, "tracks": tracks, "track_option": track_option}
            (folder / "run.json").write_text(run_record(result, chosen, typed), encoding="utf-8")
            notes["Saved"] = f"{out}: {', '.join(sorted(file.name for file in folder.iterdir()))}"
        if animate:
            from .animate import animate_first_run

            animate_first_run(result, studio / animate.name, label)
            notes["Animation"] = str(animate)
    lines = ({"Rules": label} if label else {}) | result._digest()
    print_lines((lines | {"Seed": str(result.arguments["rng"])} | notes).items())


def _parse_times(text: str) -> list[float]:
    try:
        return [float(time) for time in text.split(",")]
    except ValueError:
        raise refusal("--times", "numbers with commas between, such as 10,100", text) from None


def _save(result: "Result", folder: Path, label: str) -> None:
    import matplotlib

    from ..experiments.spreadsheets import text_as_text

    for name in TABLES:
        if (table := getattr(result, name)) is not None:
            text_as_text(table).to_csv(folder / f"{name}.csv", index=False)
    matplotlib.use("agg")
    figure = result.plot()
    if label:
        title = figure.texts[0]
        title.set(text=f"{label}\n{title.get_text()}", parse_math=False)
    figure.savefig(folder / "overview.png", dpi=150)
