"""Keep the last few things of a kind, each under a key that cannot be guessed."""

import secrets
from collections import OrderedDict
from typing import Generic, TypeVar

from pra.errors import InputError

Thing = TypeVar("Thing")


class Shelf(Generic[Thing]):
    def __init__(self, most: int, when_gone: str) -> None:
        self._things, self._most, self._when_gone = OrderedDict[str, Thing](), most, when_gone

    def add(self, thing: Thing) -> str:
        self._things[key := secrets.token_hex(16)] = thing
        if len(self._things) > self._most:
            self._things.popitem(last=False)
        return key

    def __getitem__(self, key: str) -> Thing:
        try:
            self._things.move_to_end(key)
            return self._things[key]
        except KeyError:
            raise InputError(self._when_gone) from None
