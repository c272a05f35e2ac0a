"""A search's row in TensorBoard's HParams table. Every search has the same keys, or the table would lose columns."""

from collections.abc import Iterable
from dataclasses import asdict

from tensorboard.compat.proto.summary_pb2 import Summary
from tensorboard.plugins.hparams import api_pb2, metadata
from tensorboard.plugins.hparams.plugin_data_pb2 import HParamsPluginData, SessionStartInfo

from ampmoga_torch.cli.algorithms import label
from ampmoga_torch.search.search import Search


def hparams_row(search: Search, metric_tags: Iterable[str]) -> list[Summary.Value]:
    """The table's columns, and the search's entries in them."""
    entries = _entries(search)
    columns = [
        api_pb2.HParamInfo(
            name=key, type=api_pb2.DATA_TYPE_STRING if isinstance(value, str) else api_pb2.DATA_TYPE_FLOAT64
        )
        for key, value in entries.items()
    ]
    metrics = [api_pb2.MetricInfo(name=api_pb2.MetricName(tag=tag)) for tag in metric_tags]
    session = SessionStartInfo()
    for key, value in entries.items():
        setattr(session.hparams[key], "string_value" if isinstance(value, str) else "number_value", value)
    table = api_pb2.Experiment(hparam_infos=columns, metric_infos=metrics)
    parts = {
        metadata.EXPERIMENT_TAG: HParamsPluginData(experiment=table),
        metadata.SESSION_START_INFO_TAG: HParamsPluginData(session_start_info=session),
    }
    return [
        Summary.Value(tag=tag, metadata=metadata.create_summary_metadata(part), tensor=metadata.NULL_TENSOR)
        for tag, part in parts.items()
    ]


def _entries(search: Search) -> dict[str, str | float]:
    """TensorBoard at first shows only five, by the alphabet: the names put the most telling ones there."""
    instance = search.instance
    return {
        "instance": instance.name,
        "algorithm": search.algorithm.name,
        "settings": label(search.algorithm).partition(" ")[2] or "default",
        "stop": " ".join(f"{key}={limit}" for key, limit in asdict(search.batch.stop).items() if limit) or "none",
        "seed": search.seeds[0],
        "runs": len(search.seeds),
        "size": f"{instance.n_jobs}x{instance.n_machines}",
        "using": f"{search.kernels.name} on {search.kernels.device}",
    }
