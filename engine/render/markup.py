"""Keep users' text as text in Markdown, LaTeX, spreadsheets and file names."""

import hashlib
import re
import unicodedata

_LATEX = {c: rf"\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\`{}",
    '"': "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "æ": r"\ae{}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "×": r"$\times$",
    "†": r"$\dagger$",
    "±": r"$\pm$",
    "µ": r"$\mu$",
    "\u00a0": "~",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u0327\u030c\u030a", "`'^~\"cvr", strict=True))
_GREEK_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega")


def escape_markdown(text: str) -> str:
    special = r"[\\`*|<>&$~#]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[:])|(?<=\w):(?=//)"
    return re.sub(special, r"\\\g<0>", text)


def escape_latex(text: str) -> str:
    """ASCII that any engine compiles. A character with no command appears as its code point."""
    return "".join(map(_latex_character, text))


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    if greek := re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")
    ):
        name = greek[2].replace("LAMDA", "LAMBDA")
        if greek[1] == "SMALL" and name not in ("OMICRON", "DIGAMMA", "STIGMA", "KOPPA", "SAMPI"):
            if "α" <= character <= "ω":
                return rf"$\{name.lower()}$"
        elif name.title() in _GREEK_CAPITALS:
            return rf"$\{name.title()}$"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def spreadsheet_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if len(text) > 1 and text.lstrip().startswith(tuple("=+-@")) else text


def file_name(text: str) -> str:
    """A safe name that differs for different texts, even where letter case does not count."""
    plain = re.sub(r"[^a-z0-9-]+", "_", text.lower()).strip("_-")[:60]
    simple = re.fullmatch(r"[a-z0-9][a-z0-9-]*(/[a-z0-9-]+)?", text) and len(text) <= 60
    is_reserved = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", plain)  # on Windows
    if simple and not is_reserved:
        return plain
    return f"{plain}_{hashlib.sha256(text.encode()).hexdigest()[:8]}"
