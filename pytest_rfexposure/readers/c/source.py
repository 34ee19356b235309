"""A file that is ready to be preprocessed."""

from __future__ import annotations

from collections.abc import Callable

from ..interface import FirmwareFile
from .blocks import outline
from .lexer import Lexed


class Source:
    """A file, lexed once however often it is included."""

    def __init__(self, file: FirmwareFile, lex: Callable[[FirmwareFile], Lexed]) -> None:
        lexed = lex(file)
        self.file = file
        self.doubtful_lines = lexed.doubtful_lines
        self.block = outline(lexed)
        self._lex = lex

    def beside(self, name: str) -> Source:
        return source_of(self.file.beside(name), self._lex)


def source_of(file: FirmwareFile, lex: Callable[[FirmwareFile], Lexed]) -> Source:
    return file.kept(lex, lambda: Source(file, lex))
