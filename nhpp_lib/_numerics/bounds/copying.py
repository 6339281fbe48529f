"""A copy of a user's function that sees stand-ins in place of whatever needs plain numbers.

The copy has the same code, but its own globals, closure and defaults. Nothing of the user's, and
no module, is ever changed.
"""

import dis
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NoReturn

import numpy as np

from nhpp_lib._numerics.bounds import curves
from nhpp_lib._numerics.bounds.branches import Untraceable, watched
from nhpp_lib._numerics.bounds.interval import Interval, as_interval
from nhpp_lib._numerics.bounds.stand_ins import (
    BUILTINS,
    NUMBERS,
    STAND_INS,
    ArrayTable,
    DictTable,
    ListTable,
    TupleTable,
)

LIBRARIES = {"numpy", "scipy", "pandas", *sys.stdlib_module_names} - {"statistics"}
WRITTEN_FOR_INTERVALS = ("nhpp_lib._numerics", "nhpp_lib.models", "nhpp_lib.windows")
RANDOM = ("random", "_random", "numpy.random")
PLAIN = {*NUMBERS, str, type(None)}
CONSTANTS = (Enum, type(Enum), np.ndarray, float, int, str)
CACHED = type(lru_cache(abs))
FORWARDED = "getitem len iter contains eq hash float neg enter exit instancecheck"
NO_TRUTHS = {"None", "bool", "int", "float", "float64", "ndarray"}
ARITHMETIC = "add sub mul truediv pow"


class Copier:
    """Calling it with any object gives the object's stand-in, which is often the object itself."""

    def __init__(self) -> None:
        # Whether the copy has met an `np.vectorize` that takes its type from its first value.
        self.guesses_types = False
        self._copies: dict[int, tuple[Any, Any]] = {}

    @cached_property
    def _builtins(self) -> dict[str, Any]:
        return BUILTINS | {"__import__": self._import, "super": self._super}

    def __call__(self, value: Any) -> Any:
        if type(value) in PLAIN or isinstance(value, (Interval, Proxy)):
            return value
        if id(value) in STAND_INS:
            return STAND_INS[id(value)]
        if id(value) not in self._copies:
            # The original is kept, so that its id is not reused; and it ends any cycle.
            self._copies[id(value)] = value, value
            self._copies[id(value)] = value, self._copy(value)
        return self._copies[id(value)][1]

    def _copy(self, value: Any) -> Any:
        kind = type(value)
        if kind is FunctionType and not _is_library(value.__module__):
            return self._function(value)
        if kind is ModuleType:
            return Proxy(value, self)
        if kind is np.ufunc:
            return value
        if kind is np.ndarray:
            return value.view(ArrayTable)
        if kind in (list, tuple):
            items = value if set(map(type, value)) <= PLAIN else map(self, value)
            return ListTable(items) if kind is list else TupleTable(items)
        if kind is dict:
            return DictTable({STAND_INS.get(id(k), k): self(item) for k, item in value.items()})
        if kind is partial:
            return partial(self(value.func), *self(value.args), **self(value.keywords))
        if kind is CACHED:
            return self(value.__wrapped__)
        if kind is np.vectorize:
            return self._vectorised(value)
        if value is np.vectorize:
            return lambda *args, **options: self(np.vectorize(*args, **options))
        return self._object(value)

    def _object(self, value: Any) -> Any:
        kind, owner = type(value), getattr(value, "__self__", None) if callable(value) else None
        named = isinstance(value, (type, FunctionType, MethodType))
        home = getattr(value if named else kind, "__module__", None)
        if any(_is_within(type(x).__module__, RANDOM) for x in (value, owner)):
            refuse = partial(_refuse, "it draws random numbers")
            return Proxy(value, lambda _: refuse, refuse)
        if kind is MethodType and curves.is_normal(owner) and value.__name__ in curves.NORMAL:
            return curves.normal_method(owner, value.__name__)
        if kind is MethodType and not _is_library(home):
            return MethodType(self(value.__func__), self(owner))
        if curves.is_interpolator(value):
            return Proxy(value, self, curves.Curve(value))
        makes_curves = callable(value) and _is_within(home, ("scipy.interpolate",))
        if makes_curves or kind is SimpleNamespace or curves.is_normal(value):
            return Proxy(value, self)
        is_error = isinstance(value, type) and issubclass(value, BaseException)
        if is_error or isinstance(value, CONSTANTS) or _is_library(home):
            return value
        return Proxy(value, self)

    def _function(self, function: FunctionType) -> Callable[..., Any]:
        names, may_catch, objection = _read(function.__code__)
        if objection:
            return partial(_refuse, objection)
        holds_values = function.__closure__ or function.__defaults__ or function.__kwdefaults__
        if not (names or holds_values or may_catch):
            return function
        namespace = {"__builtins__": self._builtins}
        cells = tuple(CellType() for _ in function.__closure__ or ())
        copy = FunctionType(function.__code__, namespace, function.__name__, None, cells)
        result = watched(copy) if may_catch else copy
        self._copies[id(function)] = function, result
        for name in (*names, "__name__", "__package__"):
            if name in function.__globals__:
                namespace[name] = self(function.__globals__[name])
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # The cell may be empty.
                cell.cell_contents = self(original.cell_contents)
        copy.__defaults__ = tuple(map(self, function.__defaults__ or ()))
        copy.__kwdefaults__ = dict(self(function.__kwdefaults__) or {})
        vars(result).update({name: self(value) for name, value in vars(function).items()})
        return result

    def _import(self, *args: Any) -> Any:
        return self(__import__(*args))

    def _super(self, *args: Any) -> Any:
        if not args:
            here: Any = inspect.currentframe()
            frame = here.f_back
            args = frame.f_locals["__class__"], frame.f_locals[frame.f_code.co_varnames[0]]
        originals = {id(copy): original for original, copy in self._copies.values()}
        return Proxy(super(*(originals.get(id(x), x) for x in args)), self)

    def _vectorised(self, original: np.vectorize) -> Any:
        if original.signature or not callable(original.pyfunc):
            return original
        function, types = self(original.pyfunc), original.otypes
        self.guesses_types |= types is None

        def vectorised(*args: Any, **options: Any) -> Any:
            if given := [x for x in args if isinstance(x, Interval)]:
                result = as_interval(function(*map(_as_python, args), **options))
                like = given[0].typed(types[0] if types else np.result_type(result.like))
                return type(given[0])(result.viewed_as(like).range, like)
            if types:
                return original(*args, **options)
            on_objects = np.vectorize(original.pyfunc, [object], excluded=original.excluded)
            return np.array(np.asarray(on_objects(*args, **options)).tolist())

        return vectorised


def _as_python(x: Any) -> Any:
    return x.viewed_as(np.asarray(x.like)).item() if isinstance(x, Interval) else x


class Proxy:
    """A module, a class or an object, whose attributes are copied as they are asked for."""

    def __init__(self, target: Any, copy: Callable[[Any], Any], call: Any = None) -> None:
        self.__target, self.__copy, self.__call = target, copy, call

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self.__target)

    def __getattr__(self, name: str) -> Any:
        if isinstance(found := getattr(type(self.__target), name, None), property):
            if not _is_library(getattr(found.fget, "__module__", None)):
                return self.__copy(found.fget)(self)
            return self.__copy(getattr(self.__target, name))
        vars(self)[name] = self.__copy(getattr(self.__target, name))
        return vars(self)[name]

    def __call__(self, *args: Any, **options: Any) -> Any:
        if self.__call is not None:
            return self.__call(*args, **options)
        method = type(self.__target).__call__
        if type(method) is FunctionType and not _is_library(method.__module__):
            return self.__copy(method)(self, *args, **options)
        return self.__copy(self.__target(*args, **options))

    def __bool__(self) -> bool:
        return bool(self.__target)


def _forward(name: str) -> Callable[..., Any]:
    return lambda self, *args, **options: self.__getattr__(name)(*args, **options)


for _name in (*FORWARDED.split(), *ARITHMETIC.split(), *(f"r{x}" for x in ARITHMETIC.split())):
    setattr(Proxy, f"__{_name}__", _forward(f"__{_name}__"))


@lru_cache(maxsize=256)
def _read(code: CodeType) -> tuple[frozenset[str], bool, str]:
    """The names that the code uses; whether it can catch errors; why it cannot be followed."""
    parts = list(with_inner_code(code))
    names = frozenset(name for part in parts for name in part.co_names)
    operations = {dis.opname[number] for part in parts for number in part.co_code[::2]}
    objection = ""
    # An interval is never told of these questions, so it cannot answer as a number would.
    if "MATCH_CLASS" in operations or "__class__" in names:
        objection = "it looks at the class of a value"
    elif "IS_OP" in operations and any(map(_tests_truth_by_identity, parts)):
        objection = "it compares values with `is`, where `==` would do"
    return names, "PUSH_EXC_INFO" in operations, objection


def _tests_truth_by_identity(code: CodeType) -> bool:
    """Any `is` but with None or a type could be comparing a condition with True or False."""
    steps = pairwise(dis.get_instructions(code))
    return any(step.opname == "IS_OP" and last.argrepr not in NO_TRUTHS for last, step in steps)


def with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner_code(constant)


@lru_cache(maxsize=256)
def _is_within(module: Any, packages: tuple[str, ...]) -> bool:
    return f"{module}.".startswith(tuple(f"{package}." for package in packages))


@lru_cache(maxsize=256)
def _is_library(module: str | None) -> bool:
    return str(module).partition(".")[0] in LIBRARIES or _is_within(module, WRITTEN_FOR_INTERVALS)


def _refuse(reason: str, *args: Any, **options: Any) -> NoReturn:
    raise Untraceable(reason)
