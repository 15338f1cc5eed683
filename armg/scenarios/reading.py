"""Scenario files, found and read. All that is wrong with one shows before anything runs."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from adapters.site.settings import Site
from adapters.site.toml import parse_toml
from adapters.text.decoding import parse_text, read_bytes
from adapters.text.phrases import printable
from adapters.text.problems import cause, no_such
from armg.arguments import Inputs, read_inputs
from armg.planning import situation_of
from armg.scenarios.form import FORMAT, Expectation, Part, ScenarioFile, ScenarioStep
from armg.scenarios.places import Location, Places
from armg.scenarios.spelling import Spelling
from scheduler.model.errors import InputError

_PARTS: dict[str, type[Part]] = {"step": ScenarioStep, "expect": Expectation}


@dataclass(frozen=True)
class Scenario:
    name: str
    file: ScenarioFile
    inputs: Inputs
    places: Places
    paths: Sequence[Path]
    """Its own, and those of the files that it names."""


def read_scenarios(paths: Sequence[Path]) -> list[Scenario]:
    """Raises InputError with what is wrong in any of them."""
    scenarios: list[Scenario] = []
    problems: list[str] = []
    for name, path in _named(paths).items():
        try:
            scenarios.append(read_scenario(path, name))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return scenarios


def read_scenario(path: Path, name: str) -> Scenario:
    data, places = _parse(path)
    if _is_site(data):
        raise InputError(f'{path}: is a site file; name it in a scenario, as site = "{path.name}"')
    version = data.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        place = places.name(["format"])
        raise InputError(f"{place}, format: this armg reads {FORMAT}, not {version}; upgrade it")
    try:
        file = ScenarioFile.model_validate(data)
    except ValidationError as error:
        raise InputError(*(_explain(detail, places) for detail in error.errors())) from None
    paths = _named_files(file, path.parent, places)
    inputs = read_inputs(paths.get("tasks", ()), paths.get("site"), paths.get("yard"))
    situation_of(inputs.tasks, inputs.site, file.mode, inputs.yard)  # It refuses unsound tasks.
    mistakes = list(Spelling(file, inputs).mistakes())
    if mistakes:
        raise InputError(*(_placed(places, location, why) for location, why in mistakes))
    return Scenario(name, file, inputs, places, [path, *paths.values()])


def _named(paths: Sequence[Path]) -> dict[str, Path]:
    """Each file once, under a name of its own: its path within the folder, less `.toml`."""
    named: dict[str, Path] = {}
    for given in paths:
        files = list(_scenarios_in(given)) if given.is_dir() else [given]
        if not files:
            raise InputError(f"{given}: holds no scenario, which is a file ending in .toml")
        for path in files:
            if path.resolve() in map(Path.resolve, named.values()):
                continue
            within = path.relative_to(given) if given.is_dir() else Path(path.name)
            stem = name = within.with_suffix("").as_posix()
            while name.casefold() in map(str.casefold, named):
                name = f"{name}-again" if name != stem else f"{path.resolve().parent.name}-{stem}"
            named[name] = path
    return named


def _scenarios_in(folder: Path) -> Iterator[Path]:
    """Site files may lie among them."""
    files = sorted(folder.rglob("*.[tT][oO][mM][lL]"))
    tables = {}
    for path in files:
        if not any(part.startswith(".") for part in path.relative_to(folder).parts):
            try:
                tables[path] = _parse(path)[0]
            except InputError:
                tables[path] = {}  # It is read again as a scenario, and reported then.
    sites = {(path.parent / str(data.get("site"))).resolve() for path, data in tables.items()}
    for path, data in tables.items():
        is_named_site = path.resolve() in sites and "site" not in data
        if not (is_named_site or _is_site(data)):
            yield path


def _is_site(data: dict[str, Any]) -> bool:
    keys = data.keys() - {"format"}
    return keys.isdisjoint(ScenarioFile.model_fields) and not keys.isdisjoint(Site.model_fields)


def _parse(path: Path) -> tuple[dict[str, Any], Places]:
    def parse(text: str) -> tuple[dict[str, Any], Places]:
        return parse_toml(path, text), Places(path, text)

    return parse_text(path, read_bytes(path), parse)


def _named_files(file: ScenarioFile, folder: Path, places: Places) -> dict[str, Path]:
    names = {"tasks": file.tasks, "site": file.site, "yard": file.yard}
    paths = {key: folder / name.replace("\\", "/") for key, name in names.items() if name}
    for key, path in paths.items():
        if not os.path.isfile(path):  # noqa: PTH113 (`Path.is_file` raises on a name too long)
            raise InputError(_placed(places, [key], f"there is no file {path}"))
    return paths


def _explain(detail: ErrorDetails, places: Places) -> str:
    location, why = detail["loc"], cause(detail)
    if detail["type"] == "extra_forbidden":
        part = ScenarioFile if len(location) == 1 else _PARTS[str(location[0])]
        why = no_such("key", location[-1], part.model_fields)
        if part is not ScenarioFile and location[-1] in ScenarioFile.model_fields:
            why = "this belongs at the top of the file, before the first [[step]] or [[expect]]"
    elif detail["type"] == "list_type" and location[-1] in _PARTS:
        why = f"write it in double brackets, as [[{location[-1]}]]"
    return _placed(places, location, why)


def _placed(places: Places, location: Location, why: str) -> str:
    """A cause that begins with a key, as in `crane: ...`, is placed at that key."""
    keyed = re.match(r"([\w -]+?): (.*)", why, re.DOTALL)
    if keyed:
        location, why = [*location, keyed[1]], keyed[2]
    key = [part for part in location if isinstance(part, str)][-1]
    return printable(f"{places.name(location)}, {key}: {why}")
