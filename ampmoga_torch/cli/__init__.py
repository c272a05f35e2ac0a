"""The commands. Only this package imports Hydra and TensorBoard."""
