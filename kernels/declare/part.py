"""What a rule and an optimiser have in common."""

import contextlib
import enum
from typing import Self

from swarmsweep.kernels.declare.digests import Digests


class Standing(enum.Enum):
    """How far a built-in part is known to be what its authors meant. The best comes first."""

    ORIGINAL = "checked against the original"
    RESULTS = "checked against published results"
    RECONSTRUCTED = "reconstructed from a summary"
    OWN = "swarmsweep's own"


class AlgorithmPart:
    """These are the answers of a built-in part. A user's own part replaces them."""

    @property
    def interpreted(self) -> bool:
        return False

    @property
    def digests(self) -> Digests:
        return Digests()

    @property
    def origin(self) -> str:
        """What names it in a study file."""
        return str(vars(self)["name"])

    def in_use(self) -> contextlib.AbstractContextManager[None]:
        """Around any calls of its function in this process."""
        return contextlib.nullcontext()

    def frozen(self) -> Self:
        """With its code as it stands now."""
        return self
