"""What the swarms share: handing out points, taking their values, and saving."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

from .._base import checks
from .._base.pickles import stamped, unstamped
from .._base.types import Floats, PathLike
from .._evaluate.constraints import Constraint, Constraints, read_constraints
from .._evaluate.objective import evaluate
from .._evaluate.outcomes import as_outcome
from .._evaluate.threads import check_threads
from . import old_pickles
from .run import Run
from .trial import Trial

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .._base import protocols
    from .._base.protocols import Box, NamedSpace
    from ..methods import Method
    from .front import Front
    from .lending import Loan
    from .result import Result

_PICKLE_FORMAT = 2
_ENDED = "the run has ended; read swarm.result, and {} only while not done"
_Value = TypeVar("_Value")  # of one point


class Asking(Generic[_Value]):
    _run: Run
    _has_goals: ClassVar[bool]

    @property
    def result(self) -> Result | Front:
        raise NotImplementedError

    def _checked(self, values: object, count: int, what: str) -> Floats:
        raise NotImplementedError

    @property
    def done(self) -> bool:
        """Whether the run has no more points to give. Trials that are out can still be reported."""
        run = self._run
        if run.done or not run.is_lending or run.asked:
            return run.done and not (run.status == "maxfev" and run.held_loan())
        return not (run.has_point_ready() and not run.constraints) and self._next_loan() is None

    def ask(self) -> Any:
        """The points to evaluate, as a new (n_points, dim) array; the same until `tell`.

        If the space has names, it is a list of dicts, or with `vectorized` a dict of arrays.
        Points that break a constraint are left out. If the run ends on such points alone,
        the array is empty.
        """
        run = self._run
        if run.done:
            raise RuntimeError(_ENDED.format("ask"))
        if run.has_lent_from_batch():
            raise RuntimeError(
                "ask() needs a whole batch, and some of its points are out as trials; report "
                "swarm.pending first, or go on with suggest()"
            )
        self._check_choices()
        points = run.points() if run.asked else run.screened_points()
        run.asked = True
        if (encoding := run.setup.space.encoding) is None:
            return points
        if encoding.is_named and not run.constraints.vectorized:
            return [encoding.one(point) for point in points]
        return encoding.many(points)

    def _check_choices(self) -> None:
        if (encoding := self._run.setup.space.encoding) and encoding.unknown:
            raise ValueError(
                f"the file has only labels for the choices of {', '.join(encoding.unknown)}; "
                "give the space again, as Swarm.load(path, bounds=space)"
            )

    def tell(self, values: ArrayLike) -> None:
        """Give the values of the asked points, in their order. NaN marks a failed one."""
        run = self._run
        if not run.asked:
            raise RuntimeError("tell() has no points to match; call ask() first")
        run.accept(None, as_outcome(self._checked(values, run.count_waiting(), "values")))
        run.asked = False

    def _next_loan(self) -> Loan | None:
        """The point that `suggest` will give. Only drawing it can tell whether there is one."""
        run = self._run
        self._check_choices()
        while not run.held_loan() and not run.done:
            if (loan := run.lend()) is None:
                continue
            loan.is_held = True
            if run.constraints:
                tickets, points, slack, wants_margins = loan.batch()
                run.accept(tickets, evaluate(None, run.constraints, slack, wants_margins, points))
        return run.held_loan()

    def suggest(self) -> Trial:
        """One point to evaluate, at once, also while others are out.

        Each counts toward `maxfev`, whether or not it is reported. With one out at a time the
        result is that of `minimize`; with more, it depends on the order of the reports.
        The first call raises RuntimeError if no point of the whole budget meets the constraints.

        Examples:
            >>> swarm = Swarm([(-5, 5)] * 2, maxfev=500, rng=1)
            >>> out = [swarm.suggest() for _ in range(3)]
            >>> while out:
            ...     trial = out.pop(0)
            ...     swarm.report(trial, ((trial.x - 1) ** 2).sum())
            ...     if not swarm.done:
            ...         out.append(swarm.suggest())
            >>> swarm.result.x.round(2)
            array([1., 1.])
        """
        run = self._run
        run.check_lending("suggest()")
        if run.asked:
            raise RuntimeError("suggest() cannot follow ask(); tell() the asked points first")
        if self.done or (loan := self._next_loan()) is None:
            raise RuntimeError(f"{_ENDED.format('suggest')}. {self.result.message}")
        loan.is_held = False
        return self._trial(loan)

    def _trial(self, loan: Loan) -> Trial:
        setup = self._run.setup
        x = setup.space.x(loan.x[None].copy())[0]
        return Trial(loan.ticket, x, setup.space.params(loan.x), setup.key)

    def report(self, trial: Trial | int, value: _Value) -> None:
        """Give the value of a trial, or of its `id`: in any order, or never. NaN is a failure."""
        ticket = trial.id if isinstance(trial, Trial) else checks.count("trial", trial, least=0)
        is_foreign = isinstance(trial, Trial) and trial.key != self._run.setup.key
        if is_foreign or (loan := self._run.loan(ticket)) is None or loan.is_held:
            raise ValueError(
                f"trial {ticket} is not out: it was reported already, or is another swarm's. "
                "swarm.pending has those that are"
            )
        values = self._checked([value], 1, "value")
        self._run.accept(loan.batch().tickets, as_outcome(values))

    @property
    def pending(self) -> list[Trial]:
        """The trials that are out, oldest first. They are saved with the swarm."""
        return [self._trial(loan) for loan in self._run.lent() if not loan.is_held]

    def save(self, path: PathLike) -> None:
        """Write the run to a file, atomically. It can be saved between `ask` and `tell`."""
        from .saving import save

        save(self._run, path)

    @classmethod
    def load(
        cls,
        path: PathLike,
        *,
        bounds: Box | NamedSpace | None = None,
        method: Method | None = None,
        constraints: protocols.Constraints = (),
        vectorized: bool = False,
        threads: int | None = None,
    ) -> Self:
        """Go on with a run that this or any earlier version saved.

        Args:
            path: A file from `save`, or a `checkpoint=` of `minimize` or `pareto`.
            bounds: The run's space, if it has a `Choice` of objects that a file cannot hold.
            method: The run's method, if its class is your own.
            constraints: The run's constraints. A file holds no code, so give them again.
            vectorized: The constraints take several points, and `ask` gives names with arrays.
            threads: Threads that move the swarm.

        Returns:
            The swarm, in the state that it was saved in.
        """
        from .._store.migrations import read_checkpoint
        from .saving import unpack
        from .stored_setup import stored_setup, with_given_space

        checkpoint, source = read_checkpoint(path), repr(os.fspath(path))
        setup = stored_setup(checkpoint, method)
        if (setup.goals is not None) != cls._has_goals:
            had = "several objectives; use Pareto" if setup.goals else "one objective; use "
            raise ValueError(f"{source} has {had}Swarm.load")
        if method is not None and type(setup.method) is not type(method):
            stored = checkpoint.header["settings"]
            raise ValueError(
                f"{source} is a run of {stored['method']} with {stored['method settings']}, "
                f"not of {method!r}; give that as method"
            )
        if bounds is not None:
            setup = with_given_space(setup, bounds, source)
        dim = len(setup.space.low)
        given = read_constraints(constraints, dim, vectorized, setup.eq_tol, setup.ineq_tol)
        if len(given) != setup.n_constraints:
            raise ValueError(
                f"{source} is a run with {setup.n_constraints} constraints, but "
                f"{len(given)} were given; pass the same ones as constraints="
            )
        swarm = cls.__new__(cls)
        swarm._run = unpack(checkpoint, source, given, check_threads(threads), setup)  # noqa: SLF001
        return swarm

    def __getstate__(self) -> dict[str, Any]:
        """Plain data and the user's own functions, so that no private name is frozen."""
        from .._store.schema import VERSION
        from .saving import pack

        run = self._run
        state = {
            "checkpoint": (VERSION, *pack(run, with_custom_state=False)),
            "constraints": [item.__getstate__() for item in run.constraints.items],
            "vectorized": run.constraints.vectorized,
            "threads": run.threads,
        }
        if not type(run.setup.method).__module__.startswith("cyswarm."):
            state["method"], state["custom state"] = run.setup.method, run.mover and run.mover.state
        if encoding := run.setup.space.encoding:
            state["choices"] = [field.options for field in encoding.fields]
        return stamped(state, _PICKLE_FORMAT)

    def __setstate__(self, state: dict[str, Any] | tuple[Any, ...]) -> None:
        from .._store.migrations import upgraded
        from .._store.schema import Checkpoint
        from .saving import unpack
        from .stored_setup import stored_setup, with_choices

        if isinstance(state, tuple):
            state = old_pickles.swarm_state(state)
        state = unstamped(state, type(self).__name__, _PICKLE_FORMAT)
        version, header, arrays = state["checkpoint"]
        checkpoint = upgraded(Checkpoint(header, arrays), version)
        settings = checkpoint.header["settings"]
        setup = stored_setup(checkpoint, state.get("method"))
        setup = with_choices(setup, state.get("choices", []))
        items = [Constraint(**item) for item in state["constraints"]]
        limits = Constraints(items, state["vectorized"], settings["eq_tol"], settings["ineq_tol"])
        self._run = unpack(checkpoint, "this pickle", limits, state["threads"], setup)
        if self._run.mover:
            self._run.mover.state = state["custom state"]
