"""The headers that were passed over, and what they may have done to the macros."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError, Location
from ...text.display import for_count, listed
from .build import Namesake
from .macros import Macro


class Unseen(NamedTuple):
    """A header that was not found, with the project's files of that name."""

    header: str
    location: Location
    namesakes: list[Namesake]

    @property
    def doubt(self) -> InputError:
        cause = (
            f"{self.header} was not found. Add its folder to `include`, or give `compile_commands`"
        )
        return InputError(cause, self.location)

    def _setting(self, name: str, macro: Macro) -> list[str]:
        """The namesakes that give the name another meaning."""
        text = "".join(macro.text.split())
        return [
            namesake.file
            for namesake in self.namesakes
            if set(namesake.settings.get(name, ())) - {text, None}
        ]

    def override(self, name: str, macro: Macro) -> InputError | None:
        """The doubt about a macro, if the header sets it whichever of its namesakes it is."""
        files = self._setting(name, macro)
        if not files or len(files) < len(self.namesakes):
            return None
        return InputError(
            f"{name} is also set by {listed(files, 3)}, which this #include may mean. Add that "
            "header's folder to `include`, or give `compile_commands`",
            self.location,
        )

    def redefined(self) -> Iterator[str]:
        """The names that a namesake takes back with `#undef`."""
        return (
            name
            for namesake in self.namesakes[:1]
            for name, texts in namesake.settings.items()
            if None in texts
        )


def caveat(unseen: list[Unseen]) -> str:
    """The end of the note on a default, which names the headers that were not found."""
    headers = list(dict.fromkeys(header.header for header in unseen))
    if not headers:
        return ""
    was = for_count(headers, "was", "were")
    return f" So may {listed(headers, 5)}, which {was} not found: add `include`."
