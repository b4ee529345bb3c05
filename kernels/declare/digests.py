"""What identifies a user's code. It is empty, and false, for what is built in."""

import hashlib
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Digests:
    parts: dict[str, str] = field(default_factory=dict)  # of each function and constant, by name
    # The same as study format 1 made them. It is None if they were read from such a study, and
    # `parts` is then of format 1 itself.
    format1: dict[str, str] | None = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.parts)

    @classmethod
    def joint(cls, *owners: tuple[str, "Digests"]) -> "Digests":
        """Of several pieces of code, each after its name."""
        return cls(
            {f"{n} of {owner}": d for owner, each in owners for n, d in each.parts.items()},
            {f"{n} of {owner}": d for owner, each in owners for n, d in each.oldest.items()},
        )

    @property
    def oldest(self) -> dict[str, str]:
        return self.format1 or self.parts

    @property
    def fingerprint(self) -> str | None:
        """None if there is no code, or if it could not be made again from the code."""
        if not self or self.format1 is None:
            return None
        return hashlib.sha256(repr(sorted(self.parts.items())).encode()).hexdigest()[:16]

    def changed_in(self, other: "Digests") -> list[str]:
        """The names of what differs, by format 1 if that is all that one of the two has."""
        old, new = self.parts, other.parts
        if self.format1 is None or other.format1 is None:
            old, new = self.oldest, other.oldest
        return [name for name in old | new if old.get(name) != new.get(name)]
