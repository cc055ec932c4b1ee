"""Hands memory back once a visitor has left, or a large model has been replaced.

Figures and models sit in reference cycles. Panel collects those only after a lull, which a busy server never has.
"""

import ctypes
import gc
import sys
import threading

SECONDS_BETWEEN_COLLECTIONS = 4
M_ARENA_MAX = -8  # from glibc's malloc.h

_libc = ctypes.CDLL(None) if sys.platform == "linux" else None
_is_glibc = hasattr(_libc, "malloc_trim")
_pending = threading.Lock()


def use_one_arena() -> None:
    """glibc gives each thread an arena of its own, and cannot trim the ends of those."""
    if _libc and _is_glibc:
        _libc.mallopt(M_ARENA_MAX, 1)


def free_soon() -> None:
    """A collection holds up every visitor, so those asked for close together are done as one."""
    if _pending.acquire(blocking=False):
        timer = threading.Timer(SECONDS_BETWEEN_COLLECTIONS, _free)
        timer.daemon = True
        timer.start()


def _free() -> None:
    _pending.release()
    gc.collect()
    if _libc and _is_glibc:
        _libc.malloc_trim(0)
