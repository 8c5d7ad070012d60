"""A call of a transform with its arguments sorted, and the protocol by which deferred arrays take it over."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from bigfft.aliases import PathName
from bigfft.jobs.axis_checks import AxisOption, check_axes
from bigfft.jobs.description import Description
from bigfft.jobs.options import Options
from bigfft.storage.formats import has_known_suffix
from bigfft.storage.formats.text.writing import names_a_table


class Deferring:
    """The base class of an argument that is not computed yet. Expressions lie above jobs, and fill in the methods."""

    def defer_call(self, call: TransformCall) -> object:
        """Return what the call would, with a deferred array in the place of its result."""
        raise NotImplementedError

    def describe_call(self, call: TransformCall) -> tuple[Description, Options]:
        """Describe one job that computes the call's deferred arguments, and then the call."""
        raise NotImplementedError


@dataclass(frozen=True)
class TransformCall:
    describe: Callable[..., Description]
    parameters: tuple[str, ...]
    """The names of the transform's own parameters."""
    args: tuple[Any, ...]
    kwargs: Mapping[str, Any]
    shared: Mapping[str, Any]
    """The keywords that every transform has."""

    @property
    def deferred_arrays(self) -> list[Deferring]:
        """The deferred arrays among the arguments, or in a dictionary among them, such as `walls`."""
        groups = (each.values() if isinstance(each, dict) else [each] for each in (*self.args, *self.kwargs.values()))
        return [each for group in groups for each in group if isinstance(each, Deferring)]

    @property
    def first_argument(self) -> object:
        return self.args[0] if self.args else self.kwargs.get(self.parameters[0])

    def with_arguments(self, change: Callable[[object], object]) -> TransformCall:
        def changed(value: object) -> object:
            return {key: change(each) for key, each in value.items()} if isinstance(value, dict) else change(value)

        kwargs = {name: changed(value) for name, value in self.kwargs.items()}
        return replace(self, args=tuple(map(changed, self.args)), kwargs=kwargs)

    def options(self) -> Options:
        return Options.of(self.shared, self.parameters)

    def described(self, options: Options) -> Description:
        try:
            return self.describe(*self.args, options=options, **self.kwargs)
        except (TypeError, ValueError, FileNotFoundError) as error:
            if (path := self._misplaced_out(isinstance(error, FileNotFoundError))) is None:
                raise
            cure = f"to write the result to a file, give it by keyword, as out={os.fspath(path)!r}"
            if type(error) not in (TypeError, ValueError):
                error.add_note(cure)
                raise
            name = self.parameters[len(self.args) - 1 :][:1]
            mistake = f"the path was taken for the argument {name[0]}" if name else "there are too many arguments"
            raise type(error)(f"{mistake}; {cure}") from None

    def _misplaced_out(self, is_missing: bool) -> PathName | None:
        """Return the last positional argument if it looks like the path of the result, as on a command line."""
        if len(self.args) < 2 or self.shared.get("out") is not None or not isinstance(self.args[-1], str | os.PathLike):
            return None
        path, name = self.args[-1], self.parameters[len(self.args) - 1 :][:1]
        file = os.fspath(path).partition(":/")[0]
        annotation = inspect.get_annotations(self.describe).get(name[0], "") if name else ""
        if "Source" in annotation or "GridLike" in annotation:  # the parameter does take a file
            is_optional = "None" in annotation
            if not (is_optional and is_missing and not os.path.exists(file)):
                return None
        return path if has_known_suffix(file) or names_a_table(file) else None

    def checked(self, options: Options) -> Description:
        """Describe the call, and warn of axes that may not be meant."""
        description = self.described(options)
        given = dict(zip(self.parameters, self.args, strict=False)) | dict(self.kwargs)
        name = next((name for name in ("axis", "axes") if name in self.parameters), None)
        check_axes(description, AxisOption(name, given.get(name or "") is not None))
        return description


def deferred(call: TransformCall) -> object:
    return call.deferred_arrays[0].defer_call(call)
