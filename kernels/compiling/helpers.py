"""Keep compiled helpers, ours and Numba's, so that each is typed and lowered once on a machine.

They are most of the work of compiling an optimiser, and are the same for every optimiser and after
every edit. An entry has the helper's signature, and the LLVM text of all that it reaches.
"""

import copy
import pickle
import zlib
from typing import NamedTuple

from swarmsweep.kernels.compiling.cache import cache_file, read_cached, write_cached
from swarmsweep.kernels.compiling.linking import Piece
from swarmsweep.kernels.compiling.private import FunctionDescriptor, Signature, rtsys

_ADDRESS = "numba.dynamic.globals"  # marks an address of this process


class Helper(NamedTuple):
    signature: Signature
    descriptor: FunctionDescriptor  # with the name and the types by which it is called
    piece: Piece


class _Stored(NamedTuple):
    identity: str
    name: str
    texts: bytes
    callees: list[str]


_HELPERS: dict[str, Helper] = {}  # by key
_PIECES: dict[str, Piece] = {}  # those that are in the cache, by identity
_STORED: dict[str, _Stored | None] = {}


def load(key: str) -> Helper | None:
    if key not in _HELPERS and (data := read_cached(cache_file(key, "helper"))):
        signature, descriptor, pieces = pickle.loads(data)
        for stored in pieces:
            if stored.identity not in _PIECES:
                _PIECES[stored.identity], _STORED[stored.identity] = _restore(stored), stored
        _HELPERS[key] = Helper(signature, descriptor, _PIECES[pieces[-1].identity])
    return _HELPERS.get(key)


def save(key: str, helper: Helper) -> None:
    """One that is bound to this process is not kept."""
    pieces = [library for library in helper.piece.reached() if library is not rtsys.library]
    if not all(isinstance(piece, Piece) and _stored(piece) for piece in pieces):
        return
    descriptor = copy.copy(helper.descriptor)
    descriptor.typemap = descriptor.calltypes = None
    try:
        data = pickle.dumps((helper.signature, descriptor, list(map(_stored, pieces))))
    except (pickle.PicklingError, AttributeError, TypeError):  # a type that has no lasting name
        return
    _HELPERS[key] = helper
    _PIECES.update((piece.identity, piece) for piece in pieces)
    write_cached(cache_file(key, "helper"), data)


def _stored(piece: Piece) -> _Stored | None:
    if piece.identity not in _STORED:
        callees = [callee.identity for callee in piece.callees if isinstance(callee, Piece)]
        texts = zlib.compress(pickle.dumps(piece.texts), 1)
        stored = _Stored(piece.identity, piece.name, texts, callees)
        _STORED[piece.identity] = None if _is_bound_to_process(piece) else stored
    return _STORED[piece.identity]


def _is_bound_to_process(piece: Piece) -> bool:
    """Each function declares an environment of Python objects, and a few go on to read it."""
    return bool(piece._reload_init) or any(
        _ADDRESS in text or text.count('@"_ZN08NumbaEnv') > 1 for text in piece.texts
    )


def _restore(stored: _Stored) -> Piece:
    piece = Piece(stored.name)
    piece.identity, piece.texts = stored.identity, pickle.loads(zlib.decompress(stored.texts))
    piece.callees = [*(_PIECES[identity] for identity in stored.callees), rtsys.library]
    return piece
