"""Numbers as people type them and spreadsheets save them."""

import re
import unicodedata

_MISSING = {"", "-", "--", "na", "n/a", "n.a.", "n.a", "#n/a", "nan", "null", "none"}
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒", "-"))
_SUPERSCRIPT_POWER = re.compile(r"(?<=10)(?=[⁻⁺⁰¹²³⁴-⁹])")
_PARTS = re.compile(
    r"([+-]?) ?([0-9.,' ]*[0-9][.,]?)"  # sign and digits
    r"(?: ?(?:[ed]|[x×*·] ?10 ?\^) ?\{?([+-]?) ?([0-9]{1,3})\}?)?"
)


def _tidy(text: str) -> str:
    text = _SUPERSCRIPT_POWER.sub("^", text) if re.search(r"[x×*·]", text) else text
    if "^" not in text and re.search("[⁰¹²³⁴-⁹]", text):
        return text  # a footnote's mark must not become a digit
    text = unicodedata.normalize("NFKC", text).translate(_DASHES).replace("\u200b", "")
    text = " ".join(text.casefold().replace("’", "'").split())
    return re.sub(r"^=\"(.*)\"$|^'(.*)$", lambda m: m[1] or m[2] or "", text)


def is_missing(text: str) -> bool:
    return _tidy(text) in _MISSING


def _read(digits: str, mark: str) -> str | None:
    """The digits with a decimal point, if `mark` as the decimal mark makes sense of them."""
    whole, found, fraction = digits.partition(mark)
    grouped = re.fullmatch(r"[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*", whole)
    if not re.fullmatch(r"\d*", fraction) or not (grouped or re.fullmatch(r"\d*", whole)):
        return None
    return (re.sub(r"\D", "", whole) or "0") + ("." + fraction if found and fraction else "")


def readings(text: str) -> dict[str, str]:
    """What the text means under each decimal mark that can read it."""
    if not (parts := _PARTS.fullmatch(_tidy(text))):
        return {}
    sign, digits, power_sign, power = parts.groups()
    exponent = f"e{power_sign}{power}" if power else ""
    meanings = {mark: _read(digits.strip(), mark) for mark in ".,"}
    if power:  # a mantissa has no thousands
        meanings = {
            m: v
            for m, v in meanings.items()
            if not re.search(r"[.,' ]", digits.strip().replace(m, ""))
        }
    return {mark: sign.strip("+") + value + exponent for mark, value in meanings.items() if value}


def read_numeral(text: str, mark: str | None) -> str:
    """The number with its printed digits. `mark` settles a case such as 1,234 or 1.234.

    The ValueError completes a sentence that begins with the text.
    """
    meanings = readings(text)
    if not meanings:
        raise ValueError("is not a number. Keep one number there, with no unit or mark, or NA.")
    if len(set(meanings.values())) > 1 and mark is None:
        raise ValueError(
            f"could be {' or '.join(meanings.values())}. Use one decimal mark throughout, with no "
            "thousands separators, or add a trailing zero."
        )
    value = meanings.get(mark or "") or next(iter(meanings.values()))
    if abs(float(value)) > 1e150 or len(value) > 400:
        raise ValueError("is too large or too long to be a result.")
    return value
