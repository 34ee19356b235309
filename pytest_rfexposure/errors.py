"""Where something was written, and what is wrong with it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from . import limits

#: A name that adds one of these is a lower limit, or a receiver's. It stands in for no other.
_NOT_THE_SAME = {"min", "minimum", "lowest", "rx", "receive", "receiver", "lna", "rssi"}


class Location(NamedTuple):
    """A line, counted from 1, of a file named from the root directory with `/`."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Fault(NamedTuple):
    """One thing wrong with a declaration or its lock file. The message holds cause and fix."""

    file: str
    line: int
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.message}"


class DeclarationError(Exception):
    """A declaration cannot be checked. `faults` lists every reason, by line."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(sorted(faults, key=lambda fault: (fault.file, fault.line)))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class RegistrationError(Exception):
    """A plugin offered a rule or a reader that cannot be used."""


class InputError(Exception):
    """A piece of input cannot be read. Whoever catches it adds the declaration's line."""

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(message, location)
        self.message = message
        self.location = location

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message

    def placed(self, fallback: Location) -> InputError:
        """The same cause at its own line, or else at this one."""
        return InputError(self.message, self.location or fallback)


class KeyMissing(InputError):
    """A firmware file does not set the key. An earlier fragment still may."""

    def __init__(
        self,
        key: str,
        known: Iterable[str] = (),
        described: str = "",
        doubt: InputError | None = None,
    ) -> None:
        """Name the key. `known` are keys that the file does set, and `described` is for messages.

        `doubt` is why the build may set it all the same, so that no default can apply.
        """
        self.doubt = doubt
        super().__init__(f"does not set {described or key}")
        self.key = key
        self.known = known
        self.described = described or key


class TooDeep(InputError):
    """Input nests further than the plugin follows."""

    def __init__(self, what: str, location: Location | None = None) -> None:
        super().__init__(
            f"{what} has more than {limits.NESTING_LEVELS} levels of nesting. Flatten it",
            location,
        )


class Faults:
    """Gathers a declaration's faults, so that they are all reported at once."""

    def __init__(self) -> None:
        self._found: dict[Fault, None] = {}

    def add(self, location: Location, message: str) -> None:
        self._found[Fault(*location, message)] = None
        if len(self._found) >= limits.FAULTS_PER_FILE:
            self._found[Fault(*location, "too many faults to go on. Mend these first")] = None
            self.raise_any()

    def raise_any(self) -> None:
        if self._found:
            raise DeclarationError(self._found) from None


def _parts(name: str) -> set[str]:
    """Its words and numbers in lower case, also of `setRxPower`."""
    return {part.lower() for part in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name[:200])}


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """A sentence, with its leading space, that offers the closest known name; or nothing."""
    by_folded = {name.casefold(): name for name in known if abs(len(name) - len(word)) < 12}
    parts = _parts(word)
    parts_of = {folded: _parts(name) for folded, name in by_folded.items()}
    # The same words in another order come first.
    same = [name for name, its_parts in parts_of.items() if its_parts == parts and len(parts) > 1]
    fair = [name for name, its_parts in parts_of.items() if not (its_parts - parts) & _NOT_THE_SAME]
    close = same or get_close_matches(word.casefold()[:200], fair, n=1, cutoff=likeness)
    return f' Did you mean "{by_folded[close[0]]}"?' if close else ""
