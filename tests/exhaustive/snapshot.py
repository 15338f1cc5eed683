"""Put a web of objects back as it was, many times faster than copying it."""

from collections import deque
from enum import Enum
from functools import cache

import numpy as np


class Snapshot:
    def __init__(self, root, earlier=None):
        """It shares with an `earlier` snapshot all that has not changed since."""
        self._saved = {}
        before = earlier._saved if earlier else {}
        todo = [root]
        while todo:
            thing = todo.pop()
            store = getattr(thing, "__dict__", thing)
            if id(store) in self._saved:
                continue
            if isinstance(store, np.ndarray):
                self._saved[id(store)] = store, store.copy()
                continue
            old = before.get(id(store))
            is_same = old is not None and _are_same(old[1], store)
            self._saved[id(store)] = old if is_same else (store, store.copy())
            parts = store.values() if isinstance(store, dict) else store
            todo += [part for part in parts if _can_change(type(part))]

    def restore(self):
        for store, content in self._saved.values():
            if isinstance(store, dict | set):
                store.clear()
                store.update(content)
            elif isinstance(store, deque):
                store.clear()
                store.extend(content)
            else:
                store[:] = content


def _are_same(content, store):
    try:
        return content == store
    except ValueError:  # It holds an array that has been replaced.
        return False


@cache
def _can_change(kind):
    if issubclass(kind, dict | list | set | deque | np.ndarray):
        return True
    is_frozen = hasattr(kind, "__dataclass_params__") and kind.__dataclass_params__.frozen
    is_ours = kind.__module__.split(".")[0] in ("twin", "scheduler", "adapters", "tests")
    return is_ours and not is_frozen and not issubclass(kind, Enum | tuple)
