"""The reader of job files. Each step becomes a command line, which the command itself then parses."""

from __future__ import annotations

import difflib
import glob
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePath
from typing import Any

import click

from bigfft.cli.inputs import TABLE_OPTIONS
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import JobCommand, OwnOption, PathText, Several
from bigfft.limits import DEEPEST_NESTING, is_nested_too_deep
from bigfft.notices import warn
from bigfft.storage import formats
from bigfft.storage.formats.text.writing import names_a_table
from bigfft.storage.sources.file_order import doubt_about_order, natural_order
from bigfft.storage.sources.path_parsing import parse_location

FORMAT = 1

_STEP_KEYS = ("command", "input", "output", "name")
_SPELLINGS = {"inputs": "input", "in": "input", "out": "output", "step": "steps"}
_BACKSLASH = "a backslash between double quotes starts an escape; write paths with /, or between single quotes"
_NOT_IN_RESULT = ("memory", "scratch", "no_scratch", "workers", "disk", "overwrite", "scheduler", "quiet")
_WRITTEN_OPTIONS = ("scratch", "plot")  # a step reads the files that any other option names
_RUN_OPTIONS = ("dry_run", "json")  # these belong to `bigfft run`, and not to a step


@dataclass(eq=False)
class Step:
    name: str
    invocation: Invocation
    options: dict[str, Any]
    reads: list[str]
    """The step's sources, and the files that its options name."""
    masked_options: dict[str, Any]
    """The options that can name files, with True in place of each path, since their folder may move."""
    producers: dict[str, Step] = field(default_factory=dict)
    """The earlier step that writes each of `reads`, where there is one."""

    @property
    def result_options(self) -> dict[str, Any]:
        """The options on which the step's result depends."""
        return {key: value for key, value in self.options.items() if key not in _NOT_IN_RESULT}

    @property
    def writes_beside_input(self) -> bool:
        """Whether the step writes into the file of its own input. That file is then not a product of the job."""
        output = self.invocation.output
        return bool(output) and parse_location(output).path == parse_location(self.reads[0]).path


def _checked_keys(table: object, keys: Iterable[str], where: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError(f"{where} is not a table of keys and values; see the example in: bigfft run --help")
    keys, found = list(keys), {}
    for written, value in table.items():
        key = written.replace("-", "_")
        key = _SPELLINGS.get(key, key)
        if key not in keys:
            raise ValueError(f"{where} has the unknown key {written!r}; {_suggestion(key, keys)}")
        if key in found:
            raise ValueError(f"{where} gives {key} twice; keep one")
        found[key] = value
    return found


def _suggestion(word: str, words: list[str]) -> str:
    close = difflib.get_close_matches(word, words, 1)
    return f"did you mean {close[0]!r}?" if close else f"use one of: {', '.join(sorted(set(words)))}"


def _options(command: JobCommand) -> dict[str, click.Option]:
    options = (each for each in command.params if isinstance(each, click.Option) and each.name not in _RUN_OPTIONS)
    return {name[2:].replace("-", "_"): each for each in options for name in each.opts if name.startswith("--")}


def _every_option(commands: Mapping[str, JobCommand]) -> list[str]:
    return [key for command in commands.values() for key in _options(command)]


def _canonical(folder: Path, text: object, where: str) -> str:
    if not isinstance(text, str) or not text:
        raise ValueError(f"{where}: {text!r} is not a path; give a text in quotes")
    if re.search(r"[\b\t\n\f\r]", text):  # as "data\new.npy" gives
        raise ValueError(f"{where}: {text!r} is not a path, since {_BACKSLASH}")
    location = parse_location(os.path.join(folder, os.path.expanduser(text)))
    return os.path.realpath(location.path) + (f":{location.name}" if location.name else "")


def _words(key: str, value: object, option: click.Option, where: str) -> list[str]:
    if key == "scratch" and isinstance(value, bool):
        return [] if value else ["--no-scratch"]
    if option.is_flag != isinstance(value, bool) or isinstance(value, dict):
        raise ValueError(f"{where}: {key} is {value!r}; give {'true or false' if option.is_flag else 'a value'}")
    if option.is_flag:
        return option.opts[:1] if value else option.secondary_opts[:1]
    values = [str(each) for each in (value if isinstance(value, list) else [value])]
    is_one_list = isinstance(option.type, Several) and not any(re.search(r"[,\[]", each) for each in values)
    return [
        f"{option.opts[0]}={each}" for each in (values if option.multiple and not is_one_list else [",".join(values)])
    ]


def _matches(folder: Path, planned: list[str], is_excluded: Callable[[str], bool], where: str, text: Any) -> list[str]:
    """Return the files that match a pattern, including the files that earlier steps will write."""
    literal = _canonical(folder, text, where)
    location = parse_location(os.path.expanduser(text))
    if not glob.has_magic(str(location.path)) or parse_location(literal).path.exists():
        return [literal]
    pattern = os.path.normpath(os.path.join(glob.escape(str(folder)), location.path))
    paths = set(glob.glob(pattern, recursive=True))
    paths |= {str(path) for each in planned if PurePath(path := parse_location(each).path).match(pattern)}
    paths = {path for path in paths if not is_excluded(os.path.realpath(path))}
    if not paths:
        raise FileNotFoundError(f"{where}: no file matches {text}; check the pattern, which is relative to {folder}")
    return [path + (f":{location.name}" if location.name else "") for path in sorted(paths)]


def _filled(text: object, source: str, where: str) -> object:
    path = parse_location(source).path
    try:
        return text.format(stem=path.stem, name=path.name) if isinstance(text, str) else text
    except (KeyError, IndexError, ValueError, AttributeError):
        message = f"{where}: cannot fill in {text!r}; use {{stem}} or {{name}}, and double other braces"
        raise ValueError(message) from None


def _steps(
    entry: Any,
    defaults: dict[str, Any],
    command: JobCommand,
    folder: Path,
    matches: Callable[[Any], list[str]],
    where: str,
) -> list[Step]:
    options = _options(command)
    entry = _checked_keys(entry, [*_STEP_KEYS, *options], where)
    takes_defaults = {key for key, each in options.items() if not isinstance(each, OwnOption)}
    values = {key: value for key, value in defaults.items() if key in takes_defaults} | entry
    if entry.get("no_scratch") and "scratch" not in entry:
        values.pop("scratch", None)
    for key, other in (("stack", "concat"), ("concat", "stack")):
        if key in entry and other not in entry:
            values.pop(other, None)
    given = values.get("input", [])
    given = given if isinstance(given, list) else [given]
    if not given or "output" not in values and command.writes:
        raise ValueError(f"{where} has no {'output' if given else 'input'}; add it")
    count = len(command.sources)
    if count > 1 and not command.writes and "output" in values:
        given = [*given, values.pop("output")]
    is_joined = values.get("stack") or "concat" in values
    if count > 1 and (len(given) < count or (len(given) > count and not is_joined)):
        raise ValueError(f"{where}: {command.name} takes {count} files; give input = [FIRST, SECOND]")
    patterns, others = (given[:-1], given[-1:]) if count > 1 else (given, [])
    steps = []
    if is_joined:  # all the files are one input
        groups = [[match for pattern in patterns for match in sorted(matches(pattern), key=natural_order)]]
        if len(patterns) == 1 and (doubt := doubt_about_order(groups[0])):
            warn(doubt)
    else:
        groups = [[match] for pattern in patterns for match in matches(pattern)]
    for source, *rest in groups:

        def resolved(text: Any, source: str = source) -> Any:
            return text if isinstance(text, bool) else _canonical(folder, _filled(text, source, where), where)

        settings = {key: value for key, value in values.items() if key in options}
        if not (command.takes_functions or formats.is_table(Path(source)) or names_a_table(source)):
            # The defaults for tables do not apply to other inputs.
            settings = {key: value for key, value in settings.items() if key in entry or key not in TABLE_OPTIONS}
        named: list[str] = []
        masked_options = {}
        for key, value in list(settings.items()):
            if isinstance(kind := options[key].type, PathText):
                texts = [kind.with_paths(text, resolved) for text in (value if isinstance(value, list) else [value])]
                settings[key] = texts if isinstance(value, list) else texts[0]
                masked = [kind.with_paths(text, lambda path: True) for text in texts]
                masked_options[key] = masked if isinstance(value, list) else masked[0]
                if key not in _WRITTEN_OPTIONS:
                    for text in texts:
                        kind.with_paths(text, named.append)
        files = [*(_canonical(folder, each, where) for each in (source, *rest)), *map(resolved, others)]
        words = [word for key, value in settings.items() for word in _words(key, value, options[key], where)]
        outputs = [resolved(values["output"])] if command.writes else []
        try:
            context = command.make_context(command.name, [*words, "--", *files, *outputs])
        except click.UsageError as error:
            raise ValueError(f"{where}: {error.format_message()}") from None
        invocation = command.invocation(context)
        invocation.defaulted = frozenset(settings.keys() - entry.keys())
        name = f"{where} ({entry.get('name', command.name)} {parse_location(source).path.name})"
        reads = files[: len(rest) + 1]
        for each in files[len(rest) + 1 :] + named:  # a further input may be a pattern too
            found = (
                [_canonical(folder, match, where) for match in sorted(matches(each), key=natural_order)]
                if is_joined
                else [each]
            )
            if found != [each]:
                invocation.inputs.series[each] = found
            reads += found
        steps.append(Step(name, invocation, settings, reads, masked_options))
    return steps


def _is_not_yet_written(products: Mapping[str, int], number: int, path: str) -> bool:
    return products.get(path, -1) >= number


def _expand(
    entries: list[Any],
    defaults: dict[str, Any],
    commands: Mapping[str, JobCommand],
    folder: Path,
    products: Mapping[str, int],
) -> list[list[Step]]:
    """Return the steps of each entry. `products` maps the job's output files to the first entry that writes each."""
    found: list[list[Step]] = []
    planned: list[str] = []
    for number, entry in enumerate(entries):
        where = f"step {number + 1}"
        if not isinstance(entry, dict) or "command" not in entry:
            _checked_keys(entry, [*_STEP_KEYS, *_every_option(commands)], where)
            raise ValueError(f"{where} has no command; add one, such as command = 'fft'")
        if not isinstance(name := entry["command"], str) or name not in commands:
            raise ValueError(f"{where} has the command {name!r}; {_suggestion(str(name), list(commands))}")
        matches = partial(_matches, folder, planned, partial(_is_not_yet_written, products, number), where)
        found.append(_steps(entry, defaults, commands[name], folder=folder, matches=matches, where=where))
        planned += [step.invocation.output for step in found[-1] if step.invocation.output]
    return found


def _parsed(path: Path) -> dict[str, Any]:
    try:
        text = path.read_text("utf-8-sig")
        if is_nested_too_deep(document := tomllib.loads(text)):
            raise RecursionError  # as the parser does, but only for some kinds of nesting
        return document
    except RecursionError:
        raise ValueError(
            f"{path} has lists or tables that are nested over {DEEPEST_NESTING} deep; "
            "see the example in: bigfft run --help"
        ) from None
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not TOML in UTF-8; save it in that encoding") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        if place and "\\" in text.split("\n")[int(place[1]) - 1]:
            raise ValueError(f"{path}, line {place[1]}: {_BACKSLASH}") from None
        raise ValueError(f"{path} is not TOML: {error}; see the example in: bigfft run --help") from None


def read_steps(path: Path, commands: Mapping[str, JobCommand]) -> list[Step]:
    document = _checked_keys(_parsed(path), ["format", "defaults", "steps"], str(path))
    if document.get("format", FORMAT) != FORMAT:
        raise ValueError(f"{path} has format {document['format']!r}; this bigfft reads format {FORMAT}")
    defaults = _checked_keys(document.get("defaults", {}), _every_option(commands), "[defaults]")
    entries = document.get("steps")
    if not entries or not isinstance(entries, list):
        raise ValueError(f"{path} has no steps; begin each with [[steps]]")
    folder, products = Path(os.path.realpath(path.parent)), dict[str, int]()
    while True:  # on a rerun, a pattern may match what its own step, or a later one, has written
        found = _expand(entries, defaults, commands, folder, products)
        later = {path: n for path, n in _products(found).items() if n > products.get(path, -1)}
        steps = [step for each in found for step in each]
        sources = (str(parse_location(name).path) for step in steps for name in step.invocation.inputs.first)
        if later.keys().isdisjoint(sources):
            break
        products |= later
    _connect(steps)
    return steps


def _products(found: list[list[Step]]) -> dict[str, int]:
    products: dict[str, int] = {}
    for number, steps in enumerate(found):
        for step in steps:
            if step.invocation.output and not step.writes_beside_input:
                products.setdefault(str(parse_location(step.invocation.output).path), number)
    return products


def _connect(steps: list[Step]) -> None:
    """Find the producers of each step's inputs. An input may omit the name of an HDF5 file's only result."""
    written: dict[Path, dict[str, Step]] = {}
    for step in steps:
        for source in step.reads:
            wanted = parse_location(source)
            in_file = written.get(wanted.path, {})
            if producer := in_file.get(wanted.name or "/data"):
                step.producers[source] = producer
            elif len(in_file) == 1 and not wanted.name:
                (step.producers[source],) = in_file.values()
        if step.invocation.output:
            place = parse_location(step.invocation.output)
            earlier = written.setdefault(place.path, {}).setdefault(place.name or "/data", step)
            if earlier is not step:
                clash = f"{earlier.name} and {step.name} both write {step.invocation.output}"
                raise ValueError(f"{clash}; put {{stem}} in the output's name")
