"""Functions that only kernels call. Python can go on calling them as they are.

Numba's own decorators would optimise each of them and make machine code of it, with all that it calls, and again for
every constant that it is given. Here they stay intermediate code until a kernel takes them in, which halves the wait.
Most cannot allocate, and so count no references.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler, typing
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _Unfinished(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def helper(function: Callable[..., Any]) -> Any:
    """It is copied into every caller."""
    return _registered(function, inline=True)


def routine(function: Callable[..., Any]) -> Any:
    """It is too long for that."""
    return _registered(function, inline=False)


def allocating(function: Callable[..., Any]) -> Any:
    """A `routine` that may make arrays. Only kernels and its like can call it."""
    return _registered(function, inline=False, allocates=True)


def optional(function: Callable[..., Any]) -> Any:
    """A `helper` that is left out, and gives None, where its first argument is None."""
    return _registered(function, inline=True, is_left_out=lambda arguments: arguments[0] == types.none)


def _registered(
    function: Callable[..., Any],
    inline: bool,
    allocates: bool = False,
    is_left_out: Callable[[Any], bool] = lambda arguments: False,
) -> Any:
    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        context = cpu_target.target_context
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model, flags.forceinline = allocates, "numpy", inline
        library = _Unfinished(context.codegen(), function.__qualname__)
        return compiler.compile_extra(context.typing_context, context, function, arguments, None, flags, {}, library)

    class Template(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, given: tuple[Any, ...], keywords: Any) -> Any:
            arguments = tuple(map(types.unliteral, given))
            answer = types.none if is_left_out(arguments) else compiled(arguments).signature.return_type
            return typing.signature(answer, *arguments)

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if is_left_out(signature.args):
            return context.get_dummy_value()
        callee = compiled(signature.args)
        context.add_linking_libs([callee.library])
        if allocates:  # which may fail
            return context.call_internal(builder, callee.fndesc, signature, values)
        return context.call_internal_no_propagate(builder, callee.fndesc, signature, values)[1]

    infer_global(function, types.Function(Template))
    return function
