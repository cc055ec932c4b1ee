"""What a fit says of the directions that it leaves out (Bates, Lindstrom, Wahba and Yandell 1986, section 5)."""

from dataclasses import dataclass

SAFE_DIAGNOSTIC = 0.999


@dataclass(frozen=True)
class Truncation:
    """``rank`` of ``full_rank`` directions were kept; ``diagnostic`` is nλ/(nλ + ‖J − J̃‖²), eq. 5.7."""

    rank: int
    full_rank: int
    diagnostic: float

    @property
    def safe(self) -> bool:
        return self.diagnostic > SAFE_DIAGNOSTIC
