"""The lines that choose a file that holds places: an `#include`, or a fragment in a build."""

from __future__ import annotations

import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ...catalogue.tables import table
from ...firmware.files.index import File, Index
from ...firmware.parse.mentions import ONLY_IF_UNSET, Mention, references_in
from ...text.groups import grouped
from ...text.languages import without_template_suffix
from ..decide.decisions import Reason
from ..decide.names import Names
from ..places import Place

#: Files that a build takes only where it is told to.
_FRAGMENT = re.compile(r".+\.(?:conf|overlay|dtsi|dtso|cmake|mk|ini|csv|ya?ml)|sdkconfig\.(?!h$).+")
_TAKEN_ANYWAY = ("prj.conf", "app.overlay", "platformio.ini", "sdkconfig.defaults", "syscfg.yml")
_HEADER = re.compile(r".+\.(?:h|hh|hpp|hxx|inc|def|conf)")
_CHOOSERS = ("build", "ini", "yaml", "json", "devicetree", "c")
#: A header that more files include is a general one, and one more to include it chooses nothing.
_MOST_INCLUDERS = 5


def chosen_files(places: Sequence[Place], index: Index, names: Names) -> Iterator[Place]:
    """A place for each line that chooses; or one in all, for a header that is no alternative."""
    fragments = {name for place in places if _is_fragment(name := _base_name(place.file))}
    macros = {
        header: defined
        for header, defined in _macros_by_header(places, index).items()
        if not names.has(header, "register_map")
    }
    alternatives = _alternatives(macros)
    defaults = {place.name for place in places if ONLY_IF_UNSET in place.conditions}
    switches = {
        place.name for place in places if not place.mention.value and names.rank(place.name)
    }
    overrides = {header for header, defined in macros.items() if defined & (defaults | switches)}
    for name, choices in _choices(fragments | alternatives | overrides, index, names).items():
        is_general = len({choice.file for choice in choices}) > _MOST_INCLUDERS
        if name in fragments or (name in alternatives and not is_general):
            yield from choices
        elif choices:
            yield choices[0]._replace(text=f"takes {name}", conditions=(), is_anywhere=True)


def displaced_files(places: Sequence[Place], index: Index) -> Iterator[Place]:
    """A place for each line that has the build leave out a usual file which has places."""
    with_places = {_base_name(place.file) for place in places}
    usual = table("projects", index.rules.edition)["displacing"]
    wanted = [variable for variable, name in usual.items() if name in with_places]
    for file, variables in index.mentioning(wanted):
        mentions = (one for name in variables for one in file.parsed.mentioning(name))
        for mention in (one for one in mentions if one.name in variables and file.kind != "other"):
            name, value = usual[mention.name], "".join(mention.value)
            if mention.operator == "=" and not references_in(value, name) and "$" not in value:
                reason = Reason("displaced-file", f"the build then leaves {name} out")
                text = f"leaves out {name}"
                yield Place(file.name, mention.line, name, text, (), reason, mention)


def _base_name(file: str) -> str:
    return without_template_suffix(posixpath.basename(file))


def _is_fragment(name: str) -> bool:
    return bool(_FRAGMENT.fullmatch(name)) and name not in _TAKEN_ANYWAY


def _macros_by_header(places: Sequence[Place], index: Index) -> dict[str, set[str]]:
    """The watched macros of each header with a name of its own. -I chooses among namesakes."""
    count = Counter(posixpath.basename(name) for name in index.paths)
    macros = defaultdict(set)
    for place in places:
        is_a_macro = place.mention.kind == "define" and not place.mention.is_enumerator
        name = _base_name(place.file)
        if is_a_macro and ONLY_IF_UNSET not in place.conditions and _HEADER.fullmatch(name):
            macros[name].add(place.name)
    return {name: defined for name, defined in macros.items() if count[name] <= 1}


def _alternatives(macros: dict[str, set[str]]) -> set[str]:
    """The headers of whose places at least half stand in another header too."""
    count = Counter(macro for defined in macros.values() for macro in defined)
    return {
        header
        for header, defined in macros.items()
        if 2 * sum(count[macro] > 1 for macro in defined) >= len(defined)
    }


def _choices(wanted: set[str], index: Index, names: Names) -> dict[str, list[Place]]:
    by_word = grouped(sorted(wanted), _longest_word)
    found: dict[str, list[Place]] = defaultdict(list)
    for file, words in index.mentioning(by_word):
        if file.kind not in _CHOOSERS or file.is_test or names.is_translation(file.name):
            continue
        for name in (name for word in words for name in by_word[word]):
            if name in file.text:
                found[name] += _choices_in(file, name)
    return found


def _longest_word(file_name: str) -> str:
    return max(re.findall(r"\w+", file_name), key=len, default="")


def _choices_in(file: File, name: str) -> Iterator[Place]:
    """Each different way in which the file takes one of that name."""
    reason = Reason("chosen-file", f"it brings {name}, which holds places, into the build")
    references = reversed(list(file.parsed.references_to(name)))
    for (path, conditions), line in {
        (reference.path, reference.conditions): reference.line for reference in references
    }.items():
        mention = Mention("line", name, [[path]], line, conditions)
        yield Place(file.name, line, name, f"takes {path}", conditions, reason, mention)
