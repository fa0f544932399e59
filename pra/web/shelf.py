"""Keep only the last few things of a kind, so that the server's memory levels off."""

import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Generic, TypeVar

from pra.errors import InputError

Thing = TypeVar("Thing")


class GoneError(InputError):
    """What the page asked for has made room for something newer."""


class Shelf(Generic[Thing]):
    """The thing that was used longest ago goes first."""

    def __init__(self, most: int, when_gone: str = "") -> None:
        self._things = OrderedDict[str, Thing]()
        self._most = most
        self._when_gone = when_gone
        self._lock = threading.Lock()

    def add(self, thing: Thing) -> str:
        """Under a key that cannot be guessed."""
        key = secrets.token_hex(16)
        self.put(key, thing)
        return key

    def put(self, key: str, thing: Thing) -> None:
        with self._lock:
            self._things[key] = thing
            if len(self._things) > self._most:
                self._things.popitem(last=False)

    def kept(self, key: str, make: Callable[[], Thing]) -> Thing:
        """The thing under this key, which is made if it is not there."""
        try:
            return self[key]
        except GoneError:
            thing = make()
        self.put(key, thing)
        return thing

    def __getitem__(self, key: str) -> Thing:
        with self._lock:
            if key not in self._things:
                raise GoneError(self._when_gone)
            self._things.move_to_end(key)
            return self._things[key]
