"""In which order the stages of a hybrid flow shop serve their jobs."""

from collections.abc import Mapping
from typing import Any

from ampmoga_torch.errors import InputError, check_choice
from ampmoga_torch.problem.validation import as_list

QUEUES = ("arrival", "sequence", "auto")


def checked_queues(queues: Any, arrays: Mapping[str, Any]) -> tuple[str, ...]:
    """Each stage's "arrival" or "sequence", from one word or one for each, for an instance with these `arrays`."""
    stages = len(arrays["parallel"])
    queues = "arrival" if queues is None else queues
    words = [queues] * stages if isinstance(queues, str) else as_list("queues", queues, "words, or one word")
    if len(words) != stages:
        raise InputError(f"queues must be one word, or one for each of the {stages} stages, not {len(words)}")
    for word in words:
        check_choice("queues", word, QUEUES)
    chosen = auto_queues(arrays) if "auto" in words else words
    return tuple(str(choice if word == "auto" else word) for word, choice in zip(words, chosen, strict=True))


def auto_queues(arrays: Mapping[str, Any]) -> tuple[str, ...]:
    """By sequence where a setup depends on the job before, since arrivals scatter the families that it has gathered."""
    return tuple("sequence" if (table != table[0]).any() else "arrival" for table in arrays["setups"])
