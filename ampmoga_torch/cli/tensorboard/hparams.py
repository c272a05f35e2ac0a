"""A search's row in TensorBoard's HParams table. TensorBoard gathers the columns from all rows."""

from dataclasses import asdict

from tensorboard.compat.proto.summary_pb2 import Summary
from tensorboard.plugins.hparams import metadata
from tensorboard.plugins.hparams.plugin_data_pb2 import HParamsPluginData, SessionStartInfo

from ampmoga_torch.analysis.assumptions import settings_of
from ampmoga_torch.cli.config.algorithm import label
from ampmoga_torch.search.search import Search


def hparams_row(search: Search) -> Summary.Value:
    """The search's entries in the table, with one for each value that its sweep varies."""
    session = SessionStartInfo()
    entries = _entries(search)
    for key, value in search.annex.get("hparams", {}).items():
        entries[key if entries.get(key, value) == value else f"{key}.option"] = value  # such as an ablation's name
    for key, value in entries.items():
        if isinstance(value, bool):
            session.hparams[key].bool_value = value
        elif isinstance(value, int | float):
            session.hparams[key].number_value = value
        else:
            session.hparams[key].string_value = str(value)
    about = metadata.create_summary_metadata(HParamsPluginData(session_start_info=session))
    return Summary.Value(tag=metadata.SESSION_START_INFO_TAG, metadata=about, tensor=metadata.NULL_TENSOR)


def _entries(search: Search) -> dict[str, str | float]:
    instance = search.instance
    varying = " ".join(f"{key}={value}" for key, value in settings_of(search.uncertainty).items())
    return {
        **({"uncertainty": varying} if varying else {}),
        "instance": instance.name,
        "algorithm": search.algorithm.name,
        "settings": label(search.algorithm).partition(" ")[2] or "default",
        "stop": " ".join(f"{key}={limit}" for key, limit in asdict(search.batch.stop).items() if limit) or "none",
        "seed": search.seeds[0],
        "runs": len(search.seeds),
        "size": f"{instance.n_jobs}x{instance.n_machines}",
        "using": f"{search.kernels.name} on {search.kernels.device}",
    }
