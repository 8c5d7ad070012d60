"""Identifying a user's function, so that a later run can tell whether it still computes the same.

The digest covers the function's code and everything that the code can reach: defaults, closed-over values, globals,
and the functions that those hold in turn. Of a module, a class or an object, it covers only the attributes that some
of this code names. NumPy, SciPy and a few standard modules are known by their versions instead.

Two different functions must never get the same digest, since a job would then mix their results. So whatever cannot be
followed, such as a file or compiled code, is refused.
"""

from __future__ import annotations

import builtins
import dis
import enum
import hashlib
import logging
import re
import sys
import types
from collections import deque
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import PurePath

import numpy as np

from bigfft.jobs.recovery.libraries import (
    BY_COMPUTED_NAME,
    CALLED_BY_LIBRARIES,
    FROM_OUTSIDE,
    is_of_library,
    name_in_library,
    reads_global,
    reads_only_libraries,
    settings_of_numba,
)
from bigfft.sizes import GIB, format_size

_MOST_OBJECTS, _MOST_BYTES = 100_000, GIB
_CONSTRUCTORS = frozenset({"__new__", "__init__", "__post_init__", "__setattr__", "__delattr__"})
_BOOKKEEPING = frozenset({
    "__dict__", "__weakref__", "__replace__", "__getstate__", "__setstate__", "__init_subclass__", "__class_getitem__",
    "__annotate__", "__annotate_func__",
})  # fmt: skip
_SCALARS = frozenset({type(None), type(...), type(NotImplemented), bool, int, float, complex, str, bytes, range})
_HEAP_TYPE, _IMMUTABLE_TYPE = 1 << 9, 1 << 8


class UnidentifiableError(Exception):
    """Something in a job cannot be compared with a later run. The text says what, and can follow "because"."""


def identity_of(function: object) -> str:
    """Return a digest of a callable and of all that it depends on, or raise UnidentifiableError."""
    return _Walk().digest(function)


def _is_scalar(value: object) -> bool:
    return type(value) in _SCALARS


def _is_plain(value: object) -> bool:
    return _is_scalar(value) or isinstance(value, np.number) or (type(value) is tuple and all(map(_is_plain, value)))


def _name_of(value: object) -> str:
    return f"{getattr(value, '__module__', None)}.{getattr(value, '__qualname__', None)}"


def _is_written_in_python(kind: type) -> bool:
    has_compiled_constructor = isinstance(vars(kind).get("__new__"), types.BuiltinFunctionType)
    return kind.__flags__ & (_HEAP_TYPE | _IMMUTABLE_TYPE) == _HEAP_TYPE and not has_compiled_constructor


def _attributes_of(value: object) -> dict[str, object]:
    """Return what an object holds in its dictionary and in its slots, without calling its `__getattr__`."""
    found: dict[str, object] = {}
    with suppress(AttributeError):
        found |= object.__getattribute__(value, "__dict__")
    for kind in type(value).__mro__:
        for name, member in vars(kind).items():
            if isinstance(member, types.MemberDescriptorType):
                with suppress(AttributeError):  # the slot is empty
                    found[name] = member.__get__(value)
    return found


def _called_unnamed(members: Mapping[str, object]) -> set[str]:
    """Return the names of the members that may be used although no code names them, such as `__getitem__`."""
    methods = {name for name, each in members.items() if callable(each) or hasattr(type(each), "__get__")}
    if hasattr(members.get("__repr__"), "__wrapped__"):  # that of a dataclass, which only lists its fields
        methods.remove("__repr__")
    special = {name for name in methods if name.endswith("__")}
    return (special | (members.keys() & CALLED_BY_LIBRARIES)) - _CONSTRUCTORS - _BOOKKEEPING


class _Walk:
    """A breadth-first walk over all that a function can reach, which feeds each thing to a hash."""

    def __init__(self) -> None:
        self._hash = hashlib.sha256(sys.version.encode())
        self._waiting: deque[tuple[str, object]] = deque()
        """Each value comes with the name by which the user's function first reached it, for messages."""
        self._seen: dict[int, tuple[int, object]] = {}
        """The number of each object by its id. The object is held too, so that no other can get the same id."""
        self._namespaces: list[tuple[str, dict[str, object]]] = []
        """The attributes of each module, class and object that no code has named so far."""
        self._names: set[str] = set()
        self._classes: set[type] = set()
        self._label, self._objects, self._bytes = "", 0, 0

    def digest(self, function: object) -> str:
        self._waiting.append(("", function))
        while self._waiting:
            while self._waiting:
                self._label, value = self._waiting.popleft()
                try:
                    self._visit(value)
                except UnidentifiableError:
                    raise
                except Exception:  # a user's object may do anything when it is looked at
                    raise self._refusal(f"a {type(value).__name__}, which cannot be compared") from None
            for number, (label, namespace) in enumerate(self._namespaces):
                self._label = label
                if named := sorted(self._names & namespace.keys()):
                    self._add(number)
                    self._add_named({name: namespace.pop(name) for name in named})
        return self._hash.hexdigest()

    def _add(self, tag: object, *parts: object) -> None:
        """Hash a tag of plain data now, and these parts in their turn."""
        if all(map(_is_scalar, parts)):
            self._hash.update(ascii((tag, parts)).encode())
        else:
            self._hash.update(ascii((tag, len(parts))).encode())
            self._waiting.extend((self._label, part) for part in parts)

    def _add_named(self, values: Mapping[str, object]) -> None:
        self._hash.update(ascii(list(values)).encode())
        self._waiting.extend((self._label or name, value) for name, value in values.items())

    def _add_namespace(self, members: Mapping[str, object], always: Iterable[str] = ()) -> None:
        rest = dict(members)
        self._add_named({name: rest.pop(name) for name in sorted(always)})
        self._namespaces.append((self._label, rest))

    def _refusal(self, what: str) -> UnidentifiableError:
        is_other = self._label and not self._label.startswith("__") and not what.startswith(f"{self._label},")
        return UnidentifiableError(f"its function uses {f'{self._label}, and through it ' if is_other else ''}{what}")

    def _check_names(self, names: Iterable[str]) -> None:
        for name in names:
            if name in FROM_OUTSIDE:
                raise self._refusal(f"{name.removeprefix('builtins.')}, which may give other values in a later run")
            if name in BY_COMPUTED_NAME:
                raise self._refusal(f"{name.removeprefix('builtins.')}, which hides what values it reads")

    def _visit(self, value: object) -> None:
        self._objects += 1
        if self._objects > _MOST_OBJECTS:
            raise self._refusal(f"more than {_MOST_OBJECTS:,} objects")
        if _is_scalar(value):
            self._add("scalar", value)
        elif type(value) is tuple:  # whether two equal tuples are one object is left to chance
            self._add("tuple", *value)
        elif type(value) is frozenset or type(value) is set:
            if not all(map(_is_plain, value)):
                raise self._refusal("a set of objects, whose order is left to chance")
            self._add(type(value).__name__, *sorted(value, key=ascii))
        elif id(value) in self._seen:
            self._add(("again", self._seen[id(value)][0]))
        else:
            self._seen[id(value)] = len(self._seen), value
            self._visit_object(value)

    def _visit_object(self, value: object) -> None:
        if type(value) is list:
            self._add("list", *value)
        elif type(value) is dict or type(value) is types.MappingProxyType:
            self._add("dict", *value.keys(), *value.values())
        elif isinstance(value, PurePath):
            self._add(("path", str(value)))
        elif isinstance(value, logging.Logger):
            self._add("logger")
        elif isinstance(value, np.ndarray):
            self._visit_array(value)
        elif isinstance(value, np.dtype):
            self._add(("dtype", repr(value)))
        elif isinstance(value, types.ModuleType):
            self._visit_module(value)
        elif name := name_in_library(value):
            self._add_library_name(name)
        elif isinstance(value, types.FunctionType):
            self._visit_function(value)
        elif isinstance(value, type):
            self._names |= _CONSTRUCTORS
            self._visit_class(value)
        elif (parts := self._parts_of_wrapper(value)) is not None:
            self._add(_name_of(type(value)), *parts)
        else:
            self._visit_instance(value)

    def _add_library_name(self, name: str) -> None:
        self._check_names([name, *name.split(".")])
        if name == "builtins.type":
            self._names |= _CONSTRUCTORS
        self._add((name, getattr(sys.modules[name.partition(".")[0]], "__version__", None)))

    def _visit_array(self, array: np.ndarray) -> None:
        self._bytes += array.nbytes
        if self._bytes > _MOST_BYTES:
            raise self._refusal(f"more than {format_size(_MOST_BYTES)} of arrays")
        self._add(("array", repr(array.dtype), array.shape))
        if array.dtype.hasobject:
            self._add("objects", np.asarray(array).tolist())
        elif array.size:
            for piece in np.nditer(np.asarray(array), ["external_loop", "buffered"], order="C", buffersize=1 << 16):
                self._hash.update(np.asarray(piece).tobytes())
        if type(array) not in (np.ndarray, np.memmap):  # as for a mask or a unit
            self._add("subclass", type(array), _attributes_of(array))

    def _visit_module(self, module: types.ModuleType) -> None:
        if is_of_library(module.__name__) and module is not builtins and sys.modules.get(module.__name__) is module:
            self._add_library_name(module.__name__)
        else:
            self._add_namespace(vars(module), vars(module).keys() & {"__getattr__"})

    def _visit_function(self, function: types.FunctionType) -> None:
        code, values = function.__code__, {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            try:
                values[name] = cell.cell_contents
            except ValueError:  # the variable has no value yet
                continue
        self._add("function", function.__defaults__, function.__kwdefaults__)
        self._add_named(values)
        self._add_namespace(vars(function) | {"__name__": function.__name__, "__qualname__": function.__qualname__})
        self._visit_code(code, function.__globals__)

    def _visit_code(self, code: types.CodeType, scope: Mapping[str, object]) -> None:
        """Add the code and the globals that it reads. Its file and its line numbers are left out, so it may move."""
        counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
        names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
        self._add((code.co_code, code.co_exceptiontable, counts, names))
        for constant in code.co_consts:
            if isinstance(constant, types.CodeType):
                self._visit_code(constant, scope)
            else:
                self._add("constant", constant)
                if isinstance(constant, str):  # it may name an attribute, as in a format
                    self._names.update(re.findall(r"\.(\w+)", constant), [constant])
        values: dict[str, object] = {}
        instructions = [each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"]
        for number, instruction in enumerate(instructions):
            name = instruction.argval
            if instruction.opname == "IMPORT_NAME":
                is_relative = bool(instructions[number - 2].argval)
                if is_relative or name not in sys.modules:
                    raise self._refusal(f"the module {name or 'beside it'}, which it imports only when it runs")
                values |= {f"the module {each}": sys.modules[each] for each in (name, name.partition(".")[0])}
            elif reads_global(instruction):
                if name in scope or name in vars(builtins):
                    values[name] = scope[name] if name in scope else vars(builtins)[name]
            elif instruction.opcode in dis.hasname:
                self._check_names([name])
                self._names |= {name, *(_CONSTRUCTORS if name == "__class__" else ())}
            elif instruction.opname == "MATCH_CLASS":
                raise self._refusal("a class pattern, which hides what values it reads")
        self._add_named(values)

    def _visit_class(self, kind: type) -> None:
        """Add a class and its bases. Its constructor counts only if some code can call it."""
        in_libraries = {base: name for base in kind.__mro__ if (name := name_in_library(base))}
        # NumPy or SciPy may call any method of a class that is derived from one of theirs.
        is_called_back = any(name.startswith(("numpy.", "scipy.", "collections.")) for name in in_libraries.values())
        self._add([(base.__name__, base.__qualname__) for base in kind.__mro__])
        for base in kind.__mro__:
            if base in in_libraries:
                self._add_library_name(in_libraries[base])
            elif not _is_written_in_python(base):
                raise self._refusal(f"a {kind.__name__}, which cannot be compared")
            elif base not in self._classes:
                self._classes.add(base)
                members = vars(base)
                ordinary = {name for name in members if not name.endswith("__") and name != "_abc_impl"}
                self._add_namespace(members, _called_unnamed(members) | (ordinary if is_called_back else set()))
        if _name_of(type(kind)) not in ("builtins.type", "abc.ABCMeta"):
            self._visit_class(type(kind))

    def _parts_of_wrapper(self, value: object) -> tuple[object, ...] | None:
        """Return what decides the behaviour of a method, a property or a decorated function, or None for others."""
        if isinstance(value, types.MethodType):
            return value.__func__, value.__self__
        if isinstance(value, types.BuiltinMethodType | types.MethodWrapperType):
            if value.__self__ is None or isinstance(value.__self__, types.ModuleType):
                raise self._refusal(f"the compiled function {_name_of(value)}, which cannot be compared")
            self._check_names([value.__name__])
            return value.__name__, value.__self__
        if isinstance(value, types.MethodDescriptorType | types.WrapperDescriptorType):
            return value.__name__, value.__objclass__
        if isinstance(value, classmethod | staticmethod):
            self._names |= _CONSTRUCTORS if isinstance(value, classmethod) else set()
            return (value.__func__,)
        if type(value) is property:
            return value.fget, value.fset
        if _name_of(type(value)) == "functools.cached_property":
            return (vars(value)["func"],)
        if type(value) is np.vectorize:
            return value.pyfunc, value.otypes, value.excluded, value.signature
        if isinstance(value, types.MemberDescriptorType):  # its value is among the attributes of the object
            return ()
        if isinstance(value, slice):
            return value.start, value.stop, value.step
        if isinstance(value, enum.Enum):
            return type(value), _attributes_of(value)
        name = _name_of(type(value))
        if name.startswith("scipy.interpolate.") and name.endswith("UnivariateSpline"):
            return vars(value)["_eval_args"], vars(value)["ext"]  # its other arrays hold uninitialised memory
        if name == "functools._lru_cache_wrapper":
            return (self._without_stale_values(vars(value)["__wrapped__"], "a cache"),)
        if name.startswith("numba.") and hasattr(inner := getattr(value, "_dispatcher", value), "py_func"):
            function = self._without_stale_values(vars(inner)["py_func"], "numba")
            return function, *settings_of_numba(value, inner)
        return None

    def _without_stale_values(self, function: object, keeper: str) -> object:
        """Return a compiled or cached function. Refuse it if it reads globals, which may have changed since."""
        if not reads_only_libraries(function):
            raise self._refusal(f"{keeper}, which may keep old values of the function's globals")
        return function

    def _visit_instance(self, value: object) -> None:
        kind = type(value)
        if _name_of(kind) in ("types.SimpleNamespace", "argparse.Namespace"):
            self._add_namespace(vars(value))
            return
        if _name_of(kind).endswith("collections._tuplegetter"):  # a field of a named tuple
            self._add(("field", value.__reduce__()[1][0]))
            return
        if _name_of(kind).startswith("bigfft."):
            raise self._refusal(f"a {kind.__name__}, whose values cannot be compared")
        self._visit_class(kind)
        are_of_library = [bool(name_in_library(base)) for base in kind.__mro__[:-1]]
        if not all(are_of_library):
            attributes = _attributes_of(value)
            self._add_namespace(
                attributes, attributes if any(are_of_library) else attributes.keys() & CALLED_BY_LIBRARIES
            )
        if any(are_of_library):
            self._add("state", *self._pickled_parts(value))

    def _pickled_parts(self, value: object) -> list[object]:
        """Return the parts from which pickle would make the object again."""
        parts = value.__reduce_ex__(4)
        if isinstance(parts, str):
            raise self._refusal(f"a {type(value).__name__}, which cannot be compared")
        return [*parts[:3], *(list(items or ()) for items in parts[3:5])]
