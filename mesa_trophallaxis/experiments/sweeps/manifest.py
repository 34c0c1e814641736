"""A study's folder: its manifest says what it holds."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from ... import checkpoints
from ...nest import Nest, as_nest
from ...support.checks import InputError
from ...support.old_paths import accept_other_length
from ..identity.digests import BUILT_IN
from .columns import Point
from .design import Protocol
from .parts import write_atomically

FORMAT = 1
MANIFEST = "manifest.json"
SAVED_BY_COMMAND = ("points.csv", "curves.png", "half_time.png")
OWN_NAMES = ("observables", "summary", "ants", "events", "chambers", *SAVED_BY_COMMAND)


@checkpoints.stored
class Manifest(NamedTuple):
    """What a folder holds, or will once its sweeps are done."""

    protocol: Protocol
    runs: dict[Point, int]
    rows: list[Point]  # the design, in its order and with any repeats
    versions: list[dict[str, str]]  # one entry for each environment that has added runs
    names: dict[str, Any]  # these two as in an `Identity`
    digests: dict[str, str] | None  # release 0.1.0 kept one digest, in the protocol's rules
    engines: list[str]  # those that have run its ticks
    nests: Mapping[str, Nest] = MappingProxyType({})  # those that are swept, by their labels


accept_other_length(Manifest, 6)


def read_manifest(folder: Path) -> Manifest | None:
    """None if the folder has none."""
    path = folder / MANIFEST
    if not path.is_file():
        return None
    try:
        stored = json.loads(path.read_text(encoding="utf-8-sig"))
        if not stored["format"] > FORMAT:
            rows = [tuple(row["values"]) for row in stored["design"]]
            runs = {tuple(row["values"]): int(row["runs"]) for row in stored["design"]}
            protocol, used = Protocol(**stored["protocol"]), list(map(dict, stored["versions"]))
            engines = list(map(str, stored.get("engines", [protocol.engine])))
            if "identity" in stored:
                names, digests = (dict(stored["identity"][key]) for key in ("names", "digests"))
                nests = {key: as_nest(dict(n)) for key, n in dict(stored.get("nests", {})).items()}
                return Manifest(protocol, runs, rows, used, names, digests, engines, nests)
            ant = str(protocol.rules).partition(" ")[0]
            names = {} if ant == BUILT_IN else {"ant_class": ant}
            return Manifest(protocol, runs, rows, used, names, None, engines)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path} is damaged, or is not a study's manifest ({error!r}). Restore it from a copy, "
            "or choose another folder. pandas can still read any tables beside it."
        ) from None
    raise InputError(
        f"{folder} is a study in format {stored['format']}, and this version reads up to format "
        f"{FORMAT}. Upgrade mesa-trophallaxis."
    )


def write_manifest(folder: Path, manifest: Manifest) -> None:
    stored: dict[str, Any] = {
        "format": FORMAT,
        "protocol": asdict(manifest.protocol),
        "identity": {"names": manifest.names, "digests": manifest.digests},
        "versions": manifest.versions,
        "engines": manifest.engines,
        "design": [{"values": point, "runs": manifest.runs[point]} for point in manifest.rows],
    }
    if manifest.nests:
        stored["nests"] = {label: nest.to_geojson() for label, nest in manifest.nests.items()}
    if not manifest.protocol.has_chambers:  # so that older releases can still open it
        del stored["protocol"]["has_chambers"]
    write_atomically(folder / MANIFEST, (json.dumps(stored, indent=1) + "\n").encode())
