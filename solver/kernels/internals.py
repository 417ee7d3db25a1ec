"""All that relies on what numba does not document. Check it when numba's cap moves.

- Machine operations that numba does not offer, as portable LLVM. The vectors are LLVM's
  generic ones: it maps them to AVX-512, AVX2, SSE or NEON.
- Kernels and tuples that are reached by their address.
- The compiling of a kernel, and its cache on disk.
"""

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic as _intrinsic

intrinsic: Any = _intrinsic

BOUNDS_CHECKED = bool(numba.config.BOUNDSCHECK)

WINDOW = 64
LANES = 16
BLOCK = 128

_CELL = ir.IntType(32)
_WORD = ir.IntType(64)


def _vector(
    context: Any, builder: Any, array_type: Any, array: Any, offset: Any, count: int
) -> Any:
    view = context.make_array(array_type)(context, builder, array)
    if context.enable_boundscheck:
        for index in (offset, builder.add(offset, _WORD(count - 1))):
            cgutils.do_boundscheck(context, builder, index, view.nitems)
    vector = ir.VectorType(context.get_data_type(array_type.dtype), count)
    return builder.bitcast(builder.gep(view.data, [offset]), vector.as_pointer())


def _broadcast(builder: Any, value: Any, count: int) -> Any:
    vector = ir.VectorType(_CELL, count)
    first = builder.insert_element(
        vector(ir.Undefined), builder.trunc(value, _CELL), _WORD(0)
    )
    return builder.shuffle_vector(first, first, vector(None))


def _fits(_: Any, array: Any, offset: Any, amount: Any, guard: Any) -> Any:
    """A word whose bit k says that ``(array[offset + k] + amount) & guard == 0``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = _vector(context, builder, array, args[0], args[1], WINDOW)
        loads = builder.load(pointer, align=4)
        sums = builder.add(loads, _broadcast(builder, args[2], WINDOW))
        carries = builder.and_(sums, _broadcast(builder, args[3], WINDOW))
        clear = builder.icmp_unsigned("==", carries, carries.type(None))
        return builder.bitcast(clear, _WORD)

    return types.uint64(array, *[types.int64] * 3), generate


def _add(_: Any, array: Any, offset: Any, count: Any, amount: Any) -> Any:
    """Add ``amount`` to ``min(count, LANES)`` cells from ``array[offset]`` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = ir.VectorType(_CELL, LANES)(list(range(LANES)))
        inside = builder.icmp_signed("<", lanes, _broadcast(builder, args[2], LANES))
        _add_to_lanes(context, builder, array, args, inside)

    return types.void(array, *[types.int64] * 3), generate


def _add_where(_: Any, array: Any, offset: Any, bits: Any, amount: Any) -> Any:
    """Add ``amount`` to ``array[offset + k]`` for each set bit k below ``LANES``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        mask = builder.trunc(args[2], ir.IntType(LANES))
        chosen = builder.bitcast(mask, ir.VectorType(ir.IntType(1), LANES))
        _add_to_lanes(context, builder, array, args, chosen)

    return types.void(array, types.int64, types.uint64, types.int64), generate


def _add_to_lanes(
    context: Any, builder: Any, array: Any, args: Any, lanes: Any
) -> None:
    pointer = _vector(context, builder, array, args[0], args[1], LANES)
    old = builder.load(pointer, align=4)
    added = builder.select(lanes, _broadcast(builder, args[3], LANES), old.type(None))
    builder.store(builder.add(old, added), pointer, align=4)


def _distance(_: Any, one: Any, other: Any, offset: Any) -> Any:
    """The sum of ``|one[k] - other[k]|`` over ``BLOCK`` int16 from ``offset`` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = (
            builder.load(_vector(context, builder, one, array, args[2], BLOCK), align=2)
            for array in args[:2]
        )
        higher = builder.icmp_signed(">", left, right)
        gaps = builder.sub(
            builder.select(higher, left, right), builder.select(higher, right, left)
        )
        wide = ir.VectorType(_CELL, BLOCK)
        total = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(_CELL, [wide]),
            f"llvm.vector.reduce.add.v{BLOCK}i32",
        )
        return builder.zext(builder.call(total, [builder.zext(gaps, wide)]), _WORD)

    return types.int64(one, other, types.int64), generate


def _trailing_zeros(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return types.int64(types.uint64), generate


def _count_ones(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), generate


def _bit_length(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sub(_WORD(64), builder.ctlz(args[0], cgutils.false_bit))

    return types.int64(types.uint64), generate


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to load ``array[index]`` into the cache. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        view = context.make_array(array)(context, builder, args[0])
        address = builder.bitcast(builder.gep(view.data, [args[1]]), cgutils.voidptr_t)
        hint = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(ir.VoidType(), [address.type, _CELL, _CELL, _CELL]),
            "llvm.prefetch.p0",
        )
        for_reading, to_keep, as_data = _CELL(0), _CELL(3), _CELL(1)
        builder.call(hint, [address, for_reading, to_keep, as_data])

    return types.void(array, types.int64), generate


def _data_address(_: Any, array: Any) -> Any:
    """The address of an array's first element."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        view = context.make_array(array)(context, builder, args[0])
        return builder.ptrtoint(view.data, _WORD)

    return types.int64(array), generate


def _record_at(_: Any, array: Any, address: Any) -> Any:
    """The array's record at an address, which loads sooner than one at an index."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        view = context.make_array(array)(context, builder, args[0])
        if context.enable_boundscheck:
            offset = builder.sub(args[1], builder.ptrtoint(view.data, _WORD))
            index = builder.udiv(offset, _WORD(array.dtype.size))
            cgutils.do_boundscheck(context, builder, index, view.nitems)
        return builder.inttoptr(args[1], view.data.type)

    return array.dtype(array, types.int64), generate


def _choose(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """One of two numbers, without the branch that LLVM might make of an ``if``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.select(*args)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.int64(types.boolean, types.int64, types.int64), generate


def _call(_: Any, address: Any) -> Any:
    """Call the C function ``void f(void)`` at an address.

    A function passed as a number leaves its caller fit for the disk cache.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = ir.FunctionType(ir.VoidType(), []).as_pointer()
        builder.call(builder.inttoptr(args[0], pointer), [])

    return types.void(types.int64), generate


fits = intrinsic(_fits)
add = intrinsic(_add)
add_where = intrinsic(_add_where)
count_ones = intrinsic(_count_ones)
distance = intrinsic(_distance)
trailing_zeros = intrinsic(_trailing_zeros)
bit_length = intrinsic(_bit_length)
prefetch = intrinsic(_prefetch)
data_address = intrinsic(_data_address)
record_at = intrinsic(_record_at)
choose = intrinsic(_choose)
call = intrinsic(_call)

_addresses: dict[Any, int] = {}


def address_of(kernel: Any, *arguments: object) -> int:
    """Compile or load a kernel for arguments like these, and say where it is.

    A kernel must be given the same types every time, since working them out is slow.
    """
    if kernel not in _addresses:
        kinds = tuple(map(numba.typeof, arguments))
        kernel.compile(kinds)
        compiled = kernel.overloads[kinds]
        name = compiled.fndesc.mangled_name
        _addresses[kernel] = int(compiled.library.get_pointer_to_function(name))
    return _addresses[kernel]


def by_address(kernel: Any) -> Callable[[int, tuple[Any, ...]], Any]:
    """``by_address(kernel)(address, arguments)`` is ``kernel(*arguments)``.

    numba copies a callee into each caller and compiles it there again, which takes
    seconds for a decoder. A call by address shares one copy.
    """

    def call(_: Any, address: Any, arguments: Any) -> Any:
        kinds = tuple(map(types.unliteral, arguments))
        if kinds not in kernel.overloads:
            raise numba.TypingError(f"{kernel.__name__} has no address for {kinds}")
        result = kernel.overloads[kinds].signature.return_type

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            convention = context.call_conv
            pointer = convention.get_function_type(result, kinds).as_pointer()
            status, value = convention.call_function(
                builder,
                builder.inttoptr(args[0], pointer),
                result,
                kinds,
                cgutils.unpack_tuple(builder, args[1]),
            )
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            return value

        return result(types.int64, arguments), generate

    caller: Callable[[int, tuple[Any, ...]], Any] = intrinsic(call)
    return caller


def kept_at_address(example: tuple[Any, ...], words: int) -> tuple[Any, Any]:
    """``store(address, value)`` and ``load(address)``, for tuples like the example."""
    kind = numba.typeof(example)

    def store(_: Any, address: Any, value: Any) -> Any:
        assert value == kind

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            assert context.get_abi_sizeof(args[1].type) <= 8 * words
            builder.store(args[1], builder.inttoptr(args[0], args[1].type.as_pointer()))

        return types.void(types.int64, value), generate

    def load(_: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pointer = context.get_value_type(kind).as_pointer()
            return builder.load(builder.inttoptr(args[0], pointer))

        return kind(types.int64), generate

    return intrinsic(store), intrinsic(load)


def cached_kernel(function: Any, folder: Path, *, inline: bool) -> Any:
    """One that Python can call, with its machine code kept in a folder."""
    # numba reads the folder while decorating; other users of it keep theirs.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        dispatcher = _dispatcher(function, cache=True, forceinline=inline)
    finally:
        numba.config.CACHE_DIR = previous
    _pass_over_damage(dispatcher._cache)
    return dispatcher


def inner_kernel(function: Any, *, inline: bool) -> Any:
    """One that only other kernels can call."""
    dispatcher = _dispatcher(function, no_cpython_wrapper=True, forceinline=inline)
    # With no entry point for Python, such a call would crash the process.
    dispatcher._compile_for_args = _refuse_call
    return dispatcher


def compiler_identity() -> str:
    """What shapes the machine code, besides its source."""
    processor = cpu_target.target_context.codegen().magic_tuple()
    return f"{numba.__version__} {BOUNDS_CHECKED} {processor}"


def _dispatcher(function: Any, **options: bool) -> Any:
    dispatcher = numba.njit(
        nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options
    )(function)
    resolve = dispatcher.get_call_template

    def resolve_without_literals(args: Any, keywords: Any) -> Any:
        # Otherwise numba compiles a callee again for each constant passed to it.
        return resolve(tuple(map(types.unliteral, args)), keywords)

    dispatcher.get_call_template = resolve_without_literals
    return dispatcher


def _refuse_call(*_: Any) -> None:
    raise TypeError("an inner kernel can only be called from another kernel")


def _pass_over_damage(disk_cache: Any) -> None:
    """Compile a kernel again if a crash has cut its files short. numba would raise."""
    load = disk_cache.load_overload

    def load_if_whole(signature: Any, context: Any) -> Any:
        try:
            return load(signature, context)
        except (EOFError, pickle.UnpicklingError):
            disk_cache.flush()
            return None

    disk_cache.load_overload = load_if_whole
