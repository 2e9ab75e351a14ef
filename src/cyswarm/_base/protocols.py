"""What the public functions take, for type checkers only."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, SupportsFloat, TypeAlias

from numpy.typing import ArrayLike
from typing_extensions import CapsuleType

from .types import Array, Floats, Params

# One number, or with `vectorized` one for each point. None is a failure.
Values: TypeAlias = SupportsFloat | Sequence[SupportsFloat | None] | None
# With several objectives: a number for each, or with `vectorized` rows or a tuple of columns.
Vectors: TypeAlias = Sequence[Any] | Array | None
_Direction: TypeAlias = Literal["min", "max", "minimize", "maximize"]
Directions: TypeAlias = Sequence[_Direction] | Mapping[str, _Direction]


class _LowLevelCallable(Protocol):
    @property
    def user_data(self) -> object: ...


class _NumbaFunction(Protocol):
    @property
    def native_name(self) -> object: ...


class Benchmark(Protocol):
    """A problem of `cyswarm.benchmarks`."""

    bounds: Floats
    start: Floats | None


class IohProblem(Protocol):
    @property
    def meta_data(self) -> object: ...


_Compiled: TypeAlias = _LowLevelCallable | _NumbaFunction | CapsuleType
ArrayFunction: TypeAlias = Callable[[Array], Values] | _Compiled
NamedFunction: TypeAlias = Callable[[Params], Values]
AnyFunction: TypeAlias = Callable[..., Values] | _Compiled  # it has `args` too


class Sides(Protocol):
    """As SciPy's `Bounds`, `LinearConstraint` and `NonlinearConstraint`."""

    @property
    def lb(self) -> object: ...
    @property
    def ub(self) -> object: ...


class _Variable(Protocol):
    @property
    def size(self) -> int | None: ...
    def __hash__(self) -> int: ...


Range: TypeAlias = _Variable | Sequence[float] | Array
Box: TypeAlias = Sequence[Range] | Array | Sides
NamedSpace: TypeAlias = Mapping[str, object]  # a dict of mixed entries is inferred no narrower
Region: TypeAlias = Sequence[Range | None] | Array | Sides | NamedSpace
Points: TypeAlias = ArrayLike | Mapping[str, object] | Sequence[object]

_Constraint: TypeAlias = Callable[[Any], ArrayLike] | Mapping[str, object] | Sides | _Compiled
Constraints: TypeAlias = _Constraint | Sequence[_Constraint] | None


class _Pool(Protocol):
    """An executor, a `multiprocessing.Pool` or a Dask `Client`."""

    @property
    def map(self) -> Callable[..., object]: ...


Workers: TypeAlias = int | _Pool | Callable[[Any, Any], Iterable[Any]]
