"""Translate the kernel to machine code. Only this module imports numba, and it runs in a process of its own."""

import ctypes
import dis
import functools
import typing
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.cpython import slicing
from numba.extending import infer_getattr, lower_getattr_generic, lower_setattr_generic, models, register_model
from numba.np.arrayobj import populate_array

from ga.kernel.anneal import perform
from ga.kernel.compiler import loader
from ga.kernel.state import State
from ga.kernel.state.fields import FUNCTIONS, WIDTH, Field, Group

types: Any = numba.types
OPTIONS = {"_nrt": False, "error_model": "numpy"}  # no allocation, and no exception for a division
INLINE_THRESHOLD = 1000  # four times LLVM's own: each call looks up its arrays again, which takes a tenth of the time
WORD = ir.IntType(64)


class LayoutType(types.Type):  # type: ignore[misc]
    """The state or one of its groups: each is the same pointer to the layout. A tuple of arrays would be copied."""

    def __init__(self, owner: type) -> None:
        self.owner: Any = owner
        super().__init__(owner.__name__)


register_model(LayoutType)(models.OpaqueModel)


@infer_getattr
class LayoutAttributes(AttributeTemplate):  # type: ignore[misc]
    key = LayoutType

    def generic_resolve(self, layout: LayoutType, name: str) -> Any:
        if layout.owner is State:
            return LayoutType(State.__annotations__[name])
        return _field_type(layout.owner.fields[name])


def _field_type(field: Field) -> Any:
    element = numba.from_dtype(np.dtype(field.element))
    return types.Array(element, field.dimensions, "C") if field.dimensions else element


def _address(builder: Any, layout: Any, field: Field, word: int) -> Any:
    return cgutils.gep_inbounds(builder, builder.bitcast(layout, WORD.as_pointer()), field.row * WIDTH + word)


@lower_getattr_generic(LayoutType)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, layout_type: LayoutType, layout: Any, name: str) -> Any:
    if layout_type.owner is State:
        return layout
    field = layout_type.owner.fields[name]
    field_type = _field_type(field)

    def load(word: int) -> Any:
        value = builder.load(_address(builder, layout, field, word))
        if field.dimensions or field.is_constant:  # so that no store makes LLVM load it again
            value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if not field.dimensions:
        return builder.bitcast(load(0), context.get_value_type(field_type))
    shape = [load(1 + axis) for axis in range(field.dimensions)]
    item_size = context.get_constant(types.intp, np.dtype(field.element).itemsize)
    strides = [item_size]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(load(0), context.get_data_type(field_type.dtype).as_pointer())
    array = context.make_array(field_type)(context, builder)
    populate_array(array, data, shape, strides, item_size, None)
    return array._getvalue()


@lower_setattr_generic(LayoutType)  # type: ignore[untyped-decorator]
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    layout_type, value_type = signature.args
    layout, value = arguments
    field = layout_type.owner.fields[name]
    if field.dimensions or field.is_constant:
        raise TypeError(f"The kernel may not assign to {layout_type}.{name}. Declare it a Count or an Amount.")
    value = context.cast(builder, value, value_type, _field_type(field))
    builder.store(builder.bitcast(value, WORD), _address(builder, layout, field, 0))


def _numba_type(hint: Any) -> Any:
    plain = {int: types.int64, float: types.float64, bool: types.boolean, None: types.void}
    if hint in plain:
        return plain[hint]
    if typing.get_origin(hint) is tuple:
        return types.BaseTuple.from_types([_numba_type(part) for part in typing.get_args(hint)])
    if issubclass(hint, tuple):
        return types.BaseTuple.from_types([_numba_type(part) for part in hint.__annotations__.values()], hint)
    if issubclass(hint, ctypes.Structure):
        return numba.from_dtype(np.dtype(hint))
    assert issubclass(hint, State | Group), hint
    return LayoutType(hint)


def _larger(one: float, other: float) -> float:
    return one if one > other else other


def _smaller(one: float, other: float) -> float:
    return one if one < other else other


def compile_kernel(**options: Any) -> Any:
    """Return the kernel as a numba C function. `options` such as `boundscheck` apply to all of it.

    Each function is compiled once, for the types in its annotations, and after those that it calls.
    """
    # No index in the kernel is negative, and allowing for one takes a quarter of its time.
    slicing.fix_index = lambda _builder, index, _size: index

    # Nor is any number NaN, and allowing for one makes `max` and `min` several instructions in place of one.
    plain = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)
    plain_extremes = {"max": plain(_larger), "min": plain(_smaller)}

    def with_compiled_callees(function: Callable[..., Any]) -> tuple[FunctionType, Any]:
        # numba's own `float` leaves 32 bits as they are, and sums of them would drift.
        scope: dict[str, Any] = function.__globals__ | {"float": numba.float64} | plain_extremes
        for name in [step.argval for step in dis.get_instructions(function) if step.opname == "LOAD_GLOBAL"]:
            if function.__globals__.get(name) in FUNCTIONS:
                scope[name] = compiled(function.__globals__[name])
        *arguments, result = map(_numba_type, function.__annotations__.values())
        return FunctionType(function.__code__, scope), result(*arguments)

    @functools.cache
    def compiled(function: Callable[..., Any]) -> Any:
        copy, signature = with_compiled_callees(function)
        return numba.njit(signature, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS, **options)(copy)

    entry, signature = with_compiled_callees(perform)
    return numba.cfunc(signature, **OPTIONS, **options)(entry)


def object_code() -> bytes:
    """numba would optimise each function again in all of its callers, so the whole is optimised here, once."""
    numba.config.OPT = numba.config._OptLevel(0)
    entry = compile_kernel(boundscheck=False)
    module = binding.parse_assembly(entry.inspect_llvm())
    for function in module.functions:
        if function.name == entry.native_name:
            function.name = loader.ENTRY
        elif not function.is_declaration:
            function.linkage = "internal"
    binding.set_option("", f"-inline-threshold={INLINE_THRESHOLD}")
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    # The loops are short.
    tuning.loop_unrolling = False
    tuning.loop_vectorization = False
    tuning.loop_interleaving = False
    machine = loader.target_machine()
    passes = binding.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))
