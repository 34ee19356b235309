"""C's types, literals and operators. `int` has 32 bits."""

from __future__ import annotations

import math
import operator
import re
import struct
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...errors import InputError


class CType(NamedTuple):
    bits: int
    #: None for plain `char`, whose sign depends on the target.
    signed: bool | None = True
    is_float: bool = False
    #: The name of a type that is not known, for which this one stands in.
    guess: str = ""

    def holds(self, number: float) -> bool:
        lowest = -(1 << self.bits - 1) if self.signed else 0
        value_bits = self.bits if self.signed is False else self.bits - 1
        return lowest <= number < 1 << value_bits


BOOL, INT = CType(1, False), CType(32)
FLOAT, DOUBLE = CType(32, is_float=True), CType(64, is_float=True)


class Model(NamedTuple):
    """The widths of `int` and `long`."""

    int_bits: int
    long_bits: int


ILP32, LP64, PREPROCESSOR = Model(32, 32), Model(32, 64), Model(64, 64)
#: dtc reckons in 64 bits with no sign.
DTC = Model(64, 64)


class Value(NamedTuple):
    """A number, or the reason that there is none. An unused operand may have none."""

    number: Any
    type: CType = INT
    error: InputError | None = None


def unknown(cause: str, of_type: CType = INT) -> Value:
    return Value(None, of_type, InputError(cause))


QUALIFIERS = frozenset([
    "const", "constexpr", "constinit", "static", "volatile", "extern", "inline", "register",
    "mutable", "std", "::", "PROGMEM",
])  # fmt: skip
TYPE_WORDS = frozenset([
    "signed", "unsigned", "char", "short", "int", "long", "float", "double", "bool", "_Bool",
])  # fmt: skip
_EXACT_WIDTH = re.compile(r"(?:(u)?int|(u)|s)(8|16|32|64)(?:_t)?", re.IGNORECASE)
_REAL = re.compile(r"(double_t)|(?:float|f)(32|64)(?:_t)?|float_t")
_INTEGER = re.compile(
    r"(0x[0-9a-f]{1,32}|0b[01]{1,64}|0[0-7]{0,32}|[1-9][0-9]{0,32})(u?l{0,2}|l{1,2}u)"
)
_FLOAT = re.compile(r"((?:[0-9]+\.[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|[0-9]+e[+-]?[0-9]+)([fl]?)")
_ESCAPES = {r"\0": 0, r"\n": 10, r"\r": 13, r"\t": 9, "\\\\": 92, r"\'": 39}


def type_named(words: Sequence[str], model: Model) -> CType | None:
    """One of the language's own types, or of `stdint.h`."""
    words = [word for word in words if word not in QUALIFIERS]
    if len(words) == 1 and (exact := _EXACT_WIDTH.fullmatch(words[0])):
        return CType(int(exact[3]), not (exact[1] or exact[2]))
    if len(words) == 1 and (real := _REAL.fullmatch(words[0])):
        return DOUBLE if real[1] or real[2] == "64" else FLOAT
    if not words or not TYPE_WORDS.issuperset(words):
        return None
    for word, ctype in (("double", DOUBLE), ("float", FLOAT), ("bool", BOOL), ("_Bool", BOOL)):
        if word in words:
            return ctype
    if words == ["char"]:
        return CType(8, None)
    bits = (model.int_bits, model.long_bits, 64)[min(2, words.count("long"))]
    return CType(
        8 if "char" in words else 16 if "short" in words else bits, "unsigned" not in words
    )


def literal(token: str, model: Model) -> Value:
    if token[0] == "'":
        inside = token[1:-1]
        code = ord(inside) if len(inside) == 1 and inside.isascii() else _ESCAPES.get(inside)
        return (
            unknown(f"{token} is not read") if code is None else Value(code, CType(model.int_bits))
        )
    text = token.lower().replace("'", "")
    if found := _INTEGER.fullmatch(text):
        digits, suffix = found.groups()
        number = int(digits, 8 if digits[0] == "0" and digits.isdigit() else 0)
        signs = [True, False] if digits[0] == "0" else [True]  # hex and octal may be unsigned
        if "u" in suffix or model is DTC:
            signs = [False]
        for bits in (*model, 64)[suffix.count("l") :]:
            for signed in signs:
                if CType(bits, signed).holds(number):
                    return Value(number, CType(bits, signed))
    elif model is not PREPROCESSOR and (found := _FLOAT.fullmatch(text)):
        return convert(Value(float(found[1]), DOUBLE), FLOAT if found[2] == "f" else DOUBLE)
    return unknown(f"{token[:40]} is not a number that C has")


def _single(number: float) -> float:
    return (
        math.inf if abs(number) > 3.4e38 else float(struct.unpack("f", struct.pack("f", number))[0])
    )


def shortest(value: Value) -> int | float:
    """The number as it was meant: `14.1f` is 14.1, and not 14.100000381."""
    if value.type != FLOAT:
        return value.number  # type: ignore[no-any-return]
    spellings = (float(f"{value.number:.{digits}g}") for digits in range(1, 10))
    return next(number for number in spellings if _single(number) == value.number)


def convert(value: Value, to: CType) -> Value:
    if value.error:
        return value._replace(type=to)
    number = value.number
    if to.is_float:
        number = _single(float(number)) if to == FLOAT else float(number)
        return Value(number, to) if math.isfinite(number) else unknown("the number overflows", to)
    if to == BOOL:
        return Value(int(number != 0), to)
    if to.holds(whole := int(number)):
        return Value(whole, to)
    if value.type.is_float or to.signed is None:
        return unknown(f"{number} does not fit its type, so the result depends on the compiler", to)
    whole &= (1 << to.bits) - 1
    return Value(whole if to.holds(whole) else whole - (1 << to.bits), to)


def _promoted(ctype: CType) -> CType:
    return INT if ctype.bits < 32 else ctype


def common_type(first: CType, other: CType) -> CType:
    """The usual arithmetic conversions."""
    return max(
        _promoted(first),
        _promoted(other),
        key=lambda ctype: (ctype.is_float, ctype.bits, not ctype.signed),
    )


def _result(number: float, ctype: CType) -> Value:
    if ctype.signed and not ctype.is_float and not ctype.holds(number):
        return unknown("the arithmetic overflows, which C leaves undefined", ctype)
    return convert(Value(number, ctype), ctype)


def unary(sign: str, value: Value, model: Model) -> Value:
    if sign == "!":
        return Value(
            None if value.error else int(not value.number), CType(model.int_bits), value.error
        )
    ctype = _promoted(value.type)
    if value.error or sign == "+":
        return convert(value, ctype)
    if sign == "~" and ctype.is_float:
        return unknown("~ takes a whole number")
    return _result(-value.number if sign == "-" else ~value.number, ctype)


def _quotient(top: int, bottom: int) -> int:
    return abs(top) // abs(bottom) * (1 if (top < 0) == (bottom < 0) else -1)


_Operator = Callable[[Any, Any], Any]
_COMPARISONS: dict[str, _Operator] = {
    "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge,
    "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
_ON_FLOATS: dict[str, _Operator] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
}  # fmt: skip
_ON_INTEGERS: dict[str, _Operator] = _ON_FLOATS | {
    "/": _quotient, "%": lambda top, bottom: top - _quotient(top, bottom) * bottom,
    "&": operator.and_, "|": operator.or_, "^": operator.xor,
    "<<": operator.lshift, ">>": operator.rshift,
}  # fmt: skip


def _logical(sign: str, left: Value, right: Value, truth: CType) -> Value:
    """One side that is known may decide it, whatever the other is."""
    deciding, error = sign == "||", left.error or right.error
    if any(not side.error and bool(side.number) == deciding for side in (left, right)):
        return Value(int(deciding), truth)
    return Value(None if error else int(not deciding), truth, error)


def binary(sign: str, left: Value, right: Value, model: Model) -> Value:
    """Apply an operator of C to two values."""
    truth = CType(model.int_bits, model is not DTC)
    error = left.error or right.error
    if sign in ("&&", "||"):
        return _logical(sign, left, right, truth)
    shifts = sign in ("<<", ">>")
    ctype = _promoted(left.type) if shifts else common_type(left.type, right.type)
    if error:
        return Value(None, truth if sign in _COMPARISONS else ctype, error)
    first, other = (
        convert(left, ctype).number,
        right.number if shifts else convert(right, ctype).number,
    )
    if sign in _COMPARISONS:
        return Value(int(_COMPARISONS[sign](first, other)), truth)
    operators = _ON_FLOATS if ctype.is_float or right.type.is_float else _ON_INTEGERS
    if sign not in operators:
        return unknown(f"{sign} takes whole numbers")
    if (sign in ("/", "%") and other == 0) or (shifts and not 0 <= other < ctype.bits):
        return unknown(f"{first} {sign} {other} is undefined in C", ctype)
    guess = left.type.guess or right.type.guess
    if guess and sign == "/" and not ctype.is_float and first % other:
        return unknown(
            f"the quotient depends on the type {guess}. Add it, as in defines = "
            f'{{ {guess} = "float" }}'
        )
    return _result(
        operators[sign](first, other), ctype if ctype.is_float else ctype._replace(guess=guess)
    )
