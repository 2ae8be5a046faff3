"""What `--option` can set."""

from typing import Literal

from pydantic import Field

from erpplan import SolverOptions


class PetOptions(SolverOptions):
    method: Literal["default", "pet", "anneal", "hybrid", "exact"] = Field(
        "default", description="One of the paper's methods; the default is its hybrid, then a stronger search."
    )
    release: Literal["both", "immediate", "intrinsic"] = Field(
        "both", description="pet: when an order may first be dispatched; `both` alternates."
    )
    release_weight: Literal["global", "local"] = Field(
        "global", description="pet: the earliness weight behind intrinsic release."
    )
    priority_weight: Literal["local", "global"] = Field(
        "local", description="pet: the earliness weight behind an order's priority."
    )
    deviation: float = Field(
        0.3, ge=0, le=1, description="pet: how far releases and priorities are perturbed; 0 is deterministic."
    )
    right_shift: bool = Field(True, description="pet: delay orders to cheaper bids afterwards.")
    moves: Literal["organised", "random"] = Field(
        "organised", description="anneal: whether costly orders are the likelier to have their bids changed."
    )
    changes: int = Field(1, ge=1, le=2, description="anneal: how many orders' bids one move changes.")
