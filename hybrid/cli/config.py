"""Options from a TOML file. They pass through the command line's own parser, so both take exactly the same."""

import argparse
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mmrsp.errors import InputError
from mmrsp.tables.decode import as_utf8
from mmrsp.tables.sources import read_bytes

OUTPUTS = ("out", "deliveries")


def read_config(path: Path, command: str, parsers: Mapping[str, argparse.ArgumentParser]) -> dict[str, Any]:
    """One file can serve every command: each takes the keys that it knows. Paths count from the file's folder."""
    try:
        table = tomllib.loads(
            as_utf8(str(path), read_bytes(path), None)[0].decode().replace("\r\n", "\n").replace("\r", "\n")
        )
    except tomllib.TOMLDecodeError as error:
        remedy = "Write lines such as horizon = 60 or workdays = 'mon-fri', with single quotes around Windows paths"
        raise InputError(f"{path}: is not valid TOML: {error}. {remedy}.") from None
    given: dict[str, Any] = {}
    for key, value in table.items():
        name = key.strip().lower().replace("_", "-")
        if name in ("sync", "level") and isinstance(value, bool):
            name, value = f"no-{name}", not value
        if name in ("config", "help") or not any(_knows(parser, name) for parser in parsers.values()):
            raise InputError(f"{path}: '{key}' is not an option. Use the names in 'mmrsp {command} --help'.")
        # With the file's outputs, `evaluate` would overwrite what `solve` wrote.
        if not _knows(parser := parsers[command], name) or (name in OUTPUTS and command == "evaluate"):
            continue
        try:
            found = vars(parser.parse_args(_words(parser, name, value)))
        except InputError as error:
            raise InputError(f"{path}, key '{key}': {error}") from None
        given |= {option: _from_folder(path.parent, each) for option, each in found.items() if each != []}
    return given


def _knows(parser: argparse.ArgumentParser, name: str) -> bool:
    return name == "demand" or f"--{name}" in parser._option_string_actions


def _words(parser: argparse.ArgumentParser, name: str, value: Any) -> list[str]:
    def spelled(each: Any) -> str:
        if isinstance(each, list):  # lists within a list, as of cycles, need another separator
            return (";" if any(isinstance(part, list) for part in each) else ",").join(map(spelled, each))
        return str(each)

    values = value if isinstance(value, list) else [value]
    if name == "demand":
        return ["--", *map(str, values)]
    action = parser._option_string_actions[f"--{name}"]
    if action.nargs == 0 and isinstance(value, bool):
        return [f"--{name}"] * value
    if isinstance(value, dict):
        return [f"--{name}={key}={spelled(each)}" for key, each in value.items()]
    return [f"--{name}={spelled(each)}" for each in (values if isinstance(action, argparse._AppendAction) else [value])]


def _from_folder(folder: Path, value: Any) -> Any:
    if isinstance(value, list):
        return [_from_folder(folder, each) for each in value]
    return folder / value.expanduser() if isinstance(value, Path) else value
