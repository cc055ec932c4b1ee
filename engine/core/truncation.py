"""What a fit says of the directions that it leaves out (Bates, Lindstrom, Wahba and Yandell 1986, section 5)."""

from dataclasses import dataclass, field

SAFE_DIAGNOSTIC = 0.999
# The directions left out would add at most 1/diagnostic − 1 to edf, which here is about a tenth.
HARMFUL_DIAGNOSTIC = 0.9


@dataclass(frozen=True)
class Truncation:
    """``rank`` of ``full_rank`` directions were kept; ``diagnostic`` is nλ/(nλ + ‖J − J̃‖²), eq. 5.7."""

    rank: int
    full_rank: int
    diagnostic: float
    safe_above: float = field(default=SAFE_DIAGNOSTIC, repr=False)

    @property
    def safe(self) -> bool:
        return self.diagnostic > self.safe_above
