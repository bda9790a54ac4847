"""The values of `--vary`. Each passes through the parser of the option that it stands for."""

import re
from collections.abc import Mapping
from typing import Any

from hybrid.batch.jobs import MAX_JOBS
from hybrid.cli.parser import Parser, add_problem_options, add_search_options
from mmrsp.errors import InputError

TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


def read_vary(lists: Mapping[str, list[str]]) -> dict[str, list[Any]]:
    parser = Parser(prog="mmrsp batch")
    add_problem_options(parser)
    add_search_options(parser)
    vary: dict[str, list[Any]] = {}
    for name, texts in lists.items():
        option = name.lstrip("-")
        actions = parser._option_string_actions
        action = actions.get(f"--{option}") or actions.get(f"--no-{option}")
        if action is None or option in ("config", "help"):
            raise InputError(f"--vary {name}: is not a setting. Use a name from 'mmrsp solve --help'.")
        for word in (word for text in texts for word in _split(name, text)):
            value: Any = None
            if action.nargs == 0:
                if word.lower() not in TRUTH:
                    raise InputError(f"--vary {name}: {word!r} is neither true nor false.")
                value = TRUTH[word.lower()] != option.startswith("no-")
            elif word.lower() != "none":
                try:
                    value = getattr(parser.parse_args([f"--{option}={word}"]), action.dest)
                except InputError as error:
                    raise InputError(f"--vary {name}: {error}") from None
            vary.setdefault(action.dest, []).append(dict(value) if value and action.dest == "column" else value)
    return vary


def _split(name: str, text: str) -> list[str]:
    """Semicolons part values that hold commas themselves, and 1..20 stands for each whole number in the range."""
    words: list[str] = []
    for word in map(str.strip, text.removesuffix(";").split(";" if ";" in text else ",")):
        span = re.fullmatch(r"([0-9]{1,9})\.\.([0-9]{1,9})", word)
        numbers = range(int(span[1]), int(span[2]) + 1) if span else None
        if not word or (numbers is not None and not 0 < len(numbers) <= MAX_JOBS):
            raise InputError(f"--vary {name}={text}: write values such as 20,40,80 or 1..5.")
        words += map(str, numbers or [word])
    return words
