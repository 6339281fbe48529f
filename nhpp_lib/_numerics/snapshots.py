"""Recognising a function that cannot have changed since it was last seen.

A function's identity says nothing, since it may read a variable that has been set again. A
snapshot holds its code and the value of everything that it reads, and is taken only if all of
those are plain numbers or mathematics. Two functions with equal snapshots are the same rate.
"""

import dis
import math
from functools import lru_cache
from types import CellType, CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np

from nhpp_lib._numerics.bounds.copying import with_inner_code
from nhpp_lib._numerics.bounds.interval import FUNCTIONS
from nhpp_lib._numerics.bounds.rules import RULES
from nhpp_lib._numerics.bounds.stand_ins import NUMBERS

# Names that mean only mathematics: after `np.` or `math.`, or as built-in functions.
PURE_NAMES = {*RULES, *FUNCTIONS, *"abs min max pow float int sum range".split()}  # noqa: SIM905
PURE_NAMES |= {name for name in dir(math) if not name.startswith("_")}
PURE = {id(np), id(math)} | {
    id(vars(module)[name]) for module in (np, math) for name in PURE_NAMES & vars(module).keys()
}


class Snapshot(NamedTuple):
    code: CodeType
    names: tuple[str, ...]
    # Those of the global `names`, then of the closure, then of the defaults.
    values: tuple[Any, ...]
    # 0 and -0.0 are equal, but a function can tell them apart.
    identities: tuple[int, ...]

    def function(self) -> FunctionType:
        """The function as it was, with variables of its own that nothing else can set."""
        values = iter(self.values)
        namespace = {name: next(values) for name in self.names}
        closure = tuple(CellType(next(values)) for _ in self.code.co_freevars)
        return FunctionType(self.code, namespace, None, tuple(values), closure)


def snapshot(function: Any) -> Snapshot | None:
    """None for anything that may depend on more than numbers and mathematics."""
    if type(function) is not FunctionType or function.__kwdefaults__:
        return None
    read, scope = _globals_read(function.__code__), function.__globals__
    if read is None or not read - scope.keys() <= PURE_NAMES:
        return None
    names = tuple(name for name in read if name in scope)
    try:
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
    except ValueError:  # A variable has no value yet.
        return None
    values = (*map(scope.get, names), *closure, *(function.__defaults__ or ()))
    if not all(type(value) in NUMBERS or id(value) in PURE for value in values):
        return None
    return Snapshot(function.__code__, names, values, tuple(map(id, values)))


@lru_cache(maxsize=256)
def _globals_read(code: CodeType) -> frozenset[str] | None:
    """None if the code sets an outer variable, imports, or uses an unknown attribute."""
    names = set()
    for step in (step for part in with_inner_code(code) for step in dis.get_instructions(part)):
        if step.opname == "LOAD_GLOBAL":
            names.add(step.argval)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval in PURE_NAMES:
            continue
        elif step.opcode in dis.hasname or step.opname in ("STORE_DEREF", "DELETE_DEREF"):
            return None
    return frozenset(names)
