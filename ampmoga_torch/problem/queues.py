"""In which order the stages of a hybrid flow shop serve their jobs."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ampmoga_torch.errors import InputError, check_choice
from ampmoga_torch.problem.rules import stage_by_stage
from ampmoga_torch.problem.step import with_cost
from ampmoga_torch.problem.validation import as_list

if TYPE_CHECKING:
    from ampmoga_torch.problem.instance import Instance

QUEUES = ("arrival", "sequence", "auto")

_DEAREST_WAITING = 1.5  # times the cost by arrival. Up to this, a search gained more from whole families than it lost


def checked_queues(queues: Any, stages: int) -> tuple[str, ...]:
    """One of the `QUEUES` for each stage, from one word or one for each."""
    queues = "arrival" if queues is None else queues
    words = [queues] * stages if isinstance(queues, str) else as_list("queues", queues, "words, or one word")
    if len(words) != stages:
        raise InputError(f"queues must be one word, or one for each of the {stages} stages, not {len(words)}")
    for word in words:
        check_choice("queues", word, QUEUES)
    return tuple(map(str, words))


def auto_queues(instance: "Instance") -> tuple[str, ...]:
    """The instance's queues with "auto" decided.

    Arrivals scatter the families that a sequence has gathered, so a stage with changeovers serves by sequence. But it
    then waits for jobs that are not there yet, and where that costs earliest due date first too much, none does.
    """
    pairs = list(zip(instance.queues, instance.setups.numpy(), strict=True))
    plain = tuple("arrival" if word == "auto" else word for word, _ in pairs)
    gathering = tuple(
        "sequence" if word == "auto" and (table != table[0]).any() else other
        for (word, table), other in zip(pairs, plain, strict=True)
    )
    if gathering == plain or "parallel" not in instance.features:
        return gathering
    return gathering if _cost(instance, gathering) <= _DEAREST_WAITING * _cost(instance, plain) else plain


def _cost(instance: "Instance", queues: tuple[str, ...]) -> float:
    """The second objective of earliest due date first."""
    order = np.argsort(instance.due.numpy(), kind="stable")
    finish = stage_by_stage(instance, order[None], queues=queues)[0]
    return float(with_cost(0.0, finish, instance.cost_from.numpy()[order], instance.weights.numpy()[order]).sum())
