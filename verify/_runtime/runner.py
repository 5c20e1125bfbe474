"""An ordered map over tasks: in this process, in local processes, or on a Dask cluster.

Results come in the order of the tasks, so nothing built on them depends on the number of workers.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from .._model.errors import InputError, InternalError, require_extra
from .deadline import Deadline
from .pool import forked

if TYPE_CHECKING:
    from .journal import Journal

T = TypeVar("T")
R = TypeVar("R")

MOST_JOBS = 256


@dataclass(frozen=True)
class _Deferring(Generic[T, R]):
    """Returns what a task raises, so that the error keeps its place in the order too."""

    func: Callable[[T], R]

    def __call__(self, task: T) -> tuple[R] | InputError | InternalError:
        try:
            return (self.func(task),)
        except (InputError, InternalError) as error:
            return error


@dataclass(frozen=True)
class Runner:
    """With neither `jobs` nor `scheduler`, tasks run in this process unless there is a deadline."""

    jobs: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and (type(self.jobs) is not int or not 1 <= self.jobs <= MOST_JOBS):
            raise InputError(f"jobs: {self.jobs!r} is not a whole number from 1 to {MOST_JOBS}")
        if self.scheduler is not None:
            if self.jobs is not None:
                raise InputError("give jobs or a scheduler, not both")
            if not (isinstance(self.scheduler, str) and self.scheduler.strip()):
                raise InputError(f"scheduler: {self.scheduler!r} is not an address such as tcp://HOST:8786")
            require_extra("distributed", "dask", "a scheduler")

    def completed(
        self, function: Callable[[T], R], tasks: Sequence[T], indices: Iterable[int], deadline: Deadline
    ) -> Generator[tuple[int, R], None, None]:
        """Each of these tasks' index with its result, in any order, until the deadline."""
        if self.scheduler is not None:
            from .cluster import distributed_over

            return distributed_over(self.scheduler, function, tasks, indices, deadline)
        if self.jobs is None and deadline.left is None:
            return ((index, function(tasks[index])) for index in indices)
        return forked(lambda index: function(tasks[index]), indices, self.jobs or 1, deadline.passed)

    def map(
        self,
        function: Callable[[T], R],
        tasks: Sequence[T],
        *,
        deadline: Deadline | None = None,
        journal: "Journal | None" = None,
    ) -> Generator[R, None, None]:
        """The results in order; only the first so many if the deadline passes. Close it to end the workers.

        A journal gets each result as it comes, which must then be the same after a trip through JSON.
        """
        known = journal.results if journal else {}
        ready: dict[int, tuple[R] | InputError | InternalError] = {i: (r,) for i, r in known.items()}
        missing = (index for index in range(len(tasks)) if index not in known)
        with closing(self.completed(_Deferring(function), tasks, missing, deadline or Deadline())) as results:
            for index in range(len(tasks)):
                while index not in ready:
                    if (done := next(results, None)) is None:
                        return
                    number, result = done
                    ready[number] = result
                    if journal and isinstance(result, tuple):
                        journal.record(number, *result)
                if not isinstance(result := ready.pop(index), tuple):
                    raise result
                yield result[0]
