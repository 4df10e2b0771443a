"""Text that standard output can print, on a terminal or a pipe that is not Unicode."""

import re
import sys
import unicodedata

_SPELLINGS = {
    "‖": "||",
    "−": "-",
    "–": "-",
    "—": "--",
    "×": "x",
    "·": "*",
    "…": "...",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "→": "->",
    "←": "<-",
    "∞": "inf",
    "∈": "in",
    "√": "sqrt",
    "Σ": "sum ",
    "∂": "d",
    "∇": "grad ",
    "⟨": "<",
    "⟩": ">",
    "′": "'",
    "⁄": "/",
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
}


def printable(text: str) -> str:
    """The text, with each character that standard output cannot encode spelled in ASCII."""
    encoding = getattr(sys.stdout, "encoding", None)
    if not isinstance(encoding, str) or _can_encode(text, encoding):
        return text
    return "".join(x if _can_encode(x, encoding) else _spelled(x) for x in text)


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _spelled(character: str) -> str:
    if character.isascii() or character in _SPELLINGS:
        return _SPELLINGS.get(character, character)
    name = unicodedata.name(character, "")
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        letter = greek[2].replace("LAMDA", "LAMBDA")
        return letter.lower() if greek[1] == "SMALL" else letter.title()
    if (plain := unicodedata.normalize("NFKD", character)) != character:
        mark = {"<super>": "^", "<sub>": "_"}.get(
            unicodedata.decomposition(character).split(" ")[0]
        )
        return (mark or "") + "".join(_spelled(x) for x in plain if not unicodedata.combining(x))
    return character.encode("ascii", "backslashreplace").decode()
