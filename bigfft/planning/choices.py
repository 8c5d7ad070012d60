"""The choices that a builder leaves to the planner, such as how to split an axis."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from bigfft.plans.digits import Dim

Option = TypeVar("Option")

WHOLE_ARRAY: Dim = ()


class Question(NamedTuple):
    """Chains that ask the same question get the same answer, so a side is laid out like its reader."""

    dim: Dim
    """The dimension that it is about, or WHOLE_ARRAY."""
    about: tuple[Hashable, ...]


class Choices:
    """One answer to each question, as a builder meets them. The planner's search tries one set after another."""

    def __init__(self, answers: Mapping[Question, Any], pads_early: bool = False) -> None:
        self._answers = dict(answers)
        self.options: dict[Question, Sequence[Any]] = {}
        """For each question that was asked."""
        self.pads_early = pads_early
        """Whether every intermediate must have the result's size."""

    def pick(self, question: Question, options: Sequence[Option]) -> Option:
        """The first option, unless another answer is being tried."""
        self.options.setdefault(question, options)
        answer: Option = self._answers.setdefault(question, options[0])
        return answer

    def answers_given(self) -> dict[Question, Any]:
        return {question: self._answers[question] for question in self.options}
