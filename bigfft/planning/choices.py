"""The choices that a builder leaves to the planner, such as how to split an axis."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeVar, cast

from bigfft.plans.digits import Dim

Option = TypeVar("Option", bound=Hashable)

WHOLE_ARRAY: Dim = ()


class Question(NamedTuple):
    """One choice. Equal questions get the same answer, so a side is laid out like the chain that reads it."""

    dim: Dim
    """The dimension that the choice concerns, or WHOLE_ARRAY."""
    about: tuple[Hashable, ...]


class Choices:
    """The answers to the questions of one run of a builder. The planner's search tries one set after another."""

    def __init__(self, answers: Mapping[Question, Hashable], pads_early: bool = False) -> None:
        self._answers = dict(answers)
        self.options: dict[Question, Sequence[Hashable]] = {}
        """The options of each question that was asked."""
        self.pads_early = pads_early
        """Whether the first pass does all the padding, so that every intermediate can have the result's size."""

    def pick(self, question: Question, options: Sequence[Option]) -> Option:
        """Return the answer that is being tried for this question, or else the first option."""
        self.options.setdefault(question, options)
        return cast(Option, self._answers.setdefault(question, options[0]))

    def answers_given(self) -> dict[Question, Hashable]:
        return {question: self._answers[question] for question in self.options}
