"""What one cell of a printed table is: a number, a mean ± deviation, a statistic or a caption."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace

from swarmsweep.readers.numerals import is_missing, readings
from swarmsweep.readers.user_tables import NAMES, SYMBOL, key_of, numbered

# From a problem's name and some labels to those that name its variables.
VariablesAmong = Callable[[str, Collection[str]], list[str]]
PLUS_MINUS = re.compile(r"±|\+/?[-−]|\$?\\pm\$?")
PAIR = "mean ± std"
_OTHER_STATISTICS = re.compile(
    r"median|rank(ing)?|(mean|average)rank|(cpu|run)?times?|n?fes?|evaluations|p|pvalue|sr|fr|d|dim"
    r"|(success|feasibility|feasible)rate|dimensions?|no|year|ref(erence)?|h|t|sig|wilcoxon|ttest"
)
_OTHER_SPELLINGS = {
    r"aver?": "mean",
    r"worse": "worst",
    r"(mean|avg|ave|average)(pm)?(std|sd|stddev|stdev|deviation)": PAIR,
    r"(optimal|optimum|minimum|min|best)(cost|weight|value|volume|objective|fitness)": "best",
}
_TEST_MARK = re.compile(r"(?<=[\d)*])\s*(\([-+=−–≈~]\)|[-+=−–≈~†‡]|\*+)$")
_RANK = re.compile(r"(.*[.,eE±].*?)\s*\(([1-9]\d?)\)")
_NO_RESULT = re.compile(r"infeasible|inf|fail(ed|ure)?|nf", re.IGNORECASE)
_BEFORE_A_NAME = re.compile(r"\b(?:for|on|of|the|in|solving)\s+", re.IGNORECASE)
_AFTER_A_NAME = re.compile(r"\s*(?:[(,:;]|\.(?:\s|$)|\b(?:with|over|using|after|by|in|from)\b|$)")


def has_no_result(text: str) -> bool:
    return is_missing(text) or bool(_NO_RESULT.fullmatch(text))


def without_rank(text: str) -> str:
    """In 1.75 (2), the 2 is taken for a rank. At worst a deviation then goes unchecked."""
    found = _RANK.fullmatch(text)
    return found[1] if found else text


def halves(text: str) -> list[str]:
    """The mean and deviation in a cell, without the mark of a test after them. Otherwise none."""
    if not text:
        return []
    for _ in range(2):
        text = without_rank(_TEST_MARK.sub("", text))
    found = re.fullmatch(r"(.+?)\s*\(\s*±?(.+)\)", text)
    parts = [part.strip() for part in (found.groups() if found else PLUS_MINUS.split(text))]
    return parts if len(parts) == 2 and all(map(readings, parts)) else []


def is_value(text: str) -> bool:
    """A number with a stray mark counts, so that it is refused and not taken for a name."""
    if not text:
        return False
    return bool(readings(text) or halves(text) or re.match(r"\W?(\d+[.,]\d|\d+\W*$|\d+ ?±)", text))


def runs_in(caption: str) -> str | None:
    found = re.search(r"\b(\d+) (independent )?(runs|trials)\b", caption, re.IGNORECASE)
    return found[1] if found else None


@dataclass(frozen=True)
class Vocabulary:
    spellings: dict[str, str]  # of the columns' names
    is_problem: Callable[[str], object]
    variables_among: VariablesAmong
    symbols: frozenset[str] = frozenset()

    def with_symbols(self, problems: Iterable[str], labels: Collection[str]) -> "Vocabulary":
        """Alone, d or t is a dimension or a test. It is a variable only beside all the others."""
        found = (self.variables_among(problem, labels) for problem in set(problems))
        return replace(self, symbols=frozenset().union(*found))

    def kind(self, text: str) -> str | None:
        """Whether it heads problems or algorithms."""
        name = self.spellings.get(key_of(text))
        return name if name in NAMES else None

    def statistic(self, text: str) -> str | None:
        """Its usual name; "" for a statistic that is of no use; None if it is no statistic."""
        if not text:  # most cells of a wide sheet
            return None
        if text in self.symbols:
            return SYMBOL + text
        key = key_of(numbered(text))
        bare = re.sub(
            r"^f(?=[a-z]{3})|(?<=[a-z]{2})(values?|cost|fitness|results?|solution)$", "", key
        )
        for spelling in (key, bare):
            if (name := self.spellings.get(spelling)) and name not in NAMES:
                return name
            for pattern, name in _OTHER_SPELLINGS.items():
                if re.fullmatch(pattern, spelling):
                    return name
        return "" if _OTHER_STATISTICS.fullmatch(key) else None

    def problem_in(self, caption: str) -> str | None:
        """The words that name one, from its start or after a word such as "for" or "the".

        So a stepped cantilever beam is not taken for the cantilever beam.
        """
        caption = re.sub(r"^\W*Tab(le|\.)\s*[\dIVX]+\W+", "", caption)
        phrases = [
            caption[start.end() : end.start()]
            for start in _BEFORE_A_NAME.finditer(caption)
            for end in _AFTER_A_NAME.finditer(caption, start.end())
        ]
        known = list(filter(self.is_problem, [*sorted(phrases, key=len), caption]))
        if self.is_problem(caption) and known:  # it may go on to name a version
            known = [name for name in known if self.is_problem(name) == self.is_problem(caption)]
        is_clear = len({str(self.is_problem(name)) for name in known}) == 1
        return known[0] if is_clear else None
