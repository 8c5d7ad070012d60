"""The command `info`, which shows what is in a file as a transform would see it."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from bigfft.cli.inputs import Inputs
from bigfft.cli.messages import describe
from bigfft.cli.options import INPUT_OPTIONS
from bigfft.sizes import format_shape, format_size

if TYPE_CHECKING:
    from bigfft.storage.coordinates.model import Coordinate
    from bigfft.storage.store import Store


@click.command(params=[click.Argument(["file"], nargs=-1, required=True), *INPUT_OPTIONS])
@click.option("--json", "as_json", is_flag=True, help="Report in JSON.")
def info(file: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """List the arrays in a file, with their coordinates.

    \b
    Example:
      bigfft info simulation.h5
    """
    inputs = Inputs(list(file), [], options)
    if file[1:] and not inputs.are_joined:
        raise ValueError("info takes one file; to see several as one array, give --stack or --concat")
    openers, entries = _arrays(inputs), list[dict[str, Any]]()
    for name, opener in openers.items():
        try:
            entries.append({"name": name} | _entry(opener()))
        except (ValueError, TypeError, OSError) as error:
            if len(openers) == 1:
                raise
            entries.append({"name": name, "error": describe(error)})
    if as_json:
        print(json.dumps(entries, default=str))
        return
    rows = [("name", "shape", "type", "size", "layout"), *map(_row, entries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row, entry in zip(rows, [{}, *entries], strict=True):
        print("  ".join(map(str.ljust, row, widths)).rstrip())
        for number, axis in enumerate(entry.get("axes", ())):
            if axis["name"] and entry["name"].rpartition("/")[2] != axis["name"]:
                print(f"  axis {number}  {_line(axis)}")


def _arrays(inputs: Inputs) -> dict[str, Callable[[], Store]]:
    from bigfft.storage import formats
    from bigfft.storage.sources import path_parsing

    defaults = {each.name: each.to_info_dict()["default"] for each in INPUT_OPTIONS}
    if any(value != defaults[name] for name, value in inputs.options.items()):
        return {inputs.first[0]: inputs.open_first}
    location = path_parsing.parse_location(inputs.first[0])
    found = formats.list_locations(location.path)
    if location.name:
        found = [each for each in found if f"{each.name}/".startswith(f"{location.name}/")] or [location]
    return {each.name or each.path.name: partial(formats.open_location, each) for each in found}


def _entry(store: Store) -> dict[str, Any]:
    entry: dict[str, Any] = {"shape": store.shape, "dtype": store.value_dtype.name, "stored_as": str(store.dtype)}
    entry |= {"layout": store.info.layout, "bytes": store.nbytes, "attributes": store.info.attributes}
    if any(store.coordinates.names):
        entry["axes"] = list(map(_axis, store.coordinates.axes))
    return entry


def _axis(coordinate: Coordinate) -> dict[str, Any]:
    from bigfft.storage.coordinates.spacing import spacing_or_none

    values, spacing = coordinate.values, spacing_or_none(coordinate)
    axis: dict[str, Any] = {"name": coordinate.name, "units": coordinate.units}
    if values is not None and (n := values.shape[0]):
        axis |= {"first": values[:1].item(), "last": values[n - 1 :].item()}
    return axis | {"spacing": spacing and spacing.step, "spacing_units": spacing and spacing.units}


def _line(axis: dict[str, Any]) -> str:
    if "first" not in axis:
        return str(axis["name"])
    ends = " to ".join(each if isinstance(each, str) else f"{each:.8g}" for each in (axis["first"], axis["last"]))
    spacing = f"spacing {axis['spacing']:.8g} {axis['spacing_units']}" if axis["spacing"] else "no even spacing"
    return f"{axis['name']}: {ends} {axis['units']}".rstrip() + f", {spacing}".rstrip()


def _row(entry: dict[str, Any]) -> tuple[str, ...]:
    if "error" in entry:
        return entry["name"], "-", "-", "-", entry["error"]
    stored = f", stored as {entry['stored_as']}" * (entry["stored_as"] != entry["dtype"])
    made = f", result of {entry['attributes']['bigfft_transform']}" if "bigfft_transform" in entry["attributes"] else ""
    layout = entry["layout"] + stored + made
    return entry["name"], format_shape(entry["shape"]), entry["dtype"], format_size(entry["bytes"]), layout
