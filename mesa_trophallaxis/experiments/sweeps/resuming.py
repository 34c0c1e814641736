"""Whether a sweep may go on with the study in a folder."""

import warnings
from dataclasses import asdict
from pathlib import Path

from ...nest import as_nest
from ...support.checks import InputError
from ...user_code.overrides import edited_rules
from ..identity import first_release
from ..identity.digests import BUILT_IN
from .design import Study
from .manifest import OWN_NAMES, Manifest, read_manifest
from .parts import StoredParts
from .rounding import rounding_hint


def extended_manifest(folder: Path, study: Study, warn: bool = False) -> Manifest:
    """The folder's manifest with this sweep added. Refuses another study. Writes nothing."""
    old, identity = read_manifest(folder), study.identity
    if old is None:
        for name in OWN_NAMES:
            if (folder / name).exists():
                raise InputError(
                    f"{folder} is not a study, but holds {name}. Choose another folder."
                )
        old = Manifest(study.protocol, {}, [], [], {}, {}, [])
    digests = identity.digests
    # Until a run has finished, the rules may still be mended.
    if StoredParts(folder, old.protocol.tables).names():
        _check_rules(folder, old, study, warn)
        digests = (old.digests or {}) | digests
    _check_protocol(folder, old, study)
    asked = {point: max(study.runs, old.runs.get(point, 0)) for point in study.rows}
    rows = study.rows + [point for point in old.rows if point not in asked]
    runs, names, nests = old.runs | asked, identity.names, {**old.nests, **study.nests}
    return Manifest(study.protocol, runs, rows, old.versions, names, digests, old.engines, nests)


def _different(folder: Path, how: str) -> InputError:
    return InputError(
        f"{folder} holds a different study, with {how}. Only points and runs can be added. "
        "Choose another folder."
    )


def _check_protocol(folder: Path, old: Manifest, study: Study) -> None:
    before, now = asdict(old.protocol), asdict(study.protocol)
    for name, noun in {"nest": "another nest", "tracks": "other tracks"}.items():
        both = [each["fixed"].pop(name, None) for each in (before, now)]
        if len({as_nest(each) if isinstance(each, dict) else each for each in both}) > 1:
            raise _different(folder, noun)
    for name, value in now.items():
        if name != "rules" and (stored := before[name]) != value:
            hint = rounding_hint(name, stored, value, study.rules)
            raise _different(
                folder, f"{name} = {str(stored)[:200]} and not {str(value)[:200]}{hint}"
            )


def _check_rules(folder: Path, old: Manifest, study: Study, warn: bool) -> None:
    identity, stored, unseen = study.identity, old.protocol.rules, study.identity.unseen
    is_from_first_release = old.digests is None and stored != BUILT_IN
    if not is_from_first_release:
        if old.names != identity.names:
            ours = _in_words(identity.names)
            raise _different(folder, f"rules = {_in_words(old.names)} and not {ours}")
        is_same = identity.agrees_with(old.digests or {})
        if is_same is None:
            unseen = ["their source is missing, and another version of Python stored them"]
    else:
        ant_class, name = study.rules.ant_class, stored.partition(" ")[0]
        others = [each for each in identity.names.values() if "(edited)" not in each]
        if name != ant_class.__name__ or others not in ([], [name]):
            raise _different(folder, f"rules = {name} and not {identity.label}")
        stored = name
        if edited_rules():
            is_same, unseen = None, ["release 0.1.0 did not record how our rules were edited"]
        else:
            is_same = first_release.name_rules(ant_class) == old.protocol.rules
    if is_same is False:
        raise _different(
            folder, f"rules = {stored}, whose code, or a value that it reads, has changed since"
        )
    if unseen and not study.assume_same_rules:
        raise InputError(
            f"{folder} holds runs whose rules may have changed unseen: {'; '.join(unseen[:3])}. "
            "If you know that they are the same, give assume_same_rules=True (to the command: "
            "--assume-same-rules). If not, choose another folder."
        )
    if is_from_first_release and warn:
        warnings.warn(
            f"{folder} was stored by release 0.1.0, which did not see changes to {stored}'s "
            "properties, lambdas, default arguments or helpers. If you have made any since, its "
            "rows are of other rules: choose another folder. From now on such changes are seen.",
            stacklevel=5,
        )


def _in_words(names: dict[str, str | list[str]]) -> str:
    words = [name if isinstance(name, str) else f"{key} {name}" for key, name in names.items()]
    return ", ".join(words) or BUILT_IN
