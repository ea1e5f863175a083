from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    source: str
    quantity: str
    published: float
    computed: float
    # How far the rounding of the printed inputs and result can move the value.
    tolerance: float

    @property
    def agrees(self) -> bool:
        return bool(abs(self.computed - self.published) <= self.tolerance)
