"""Hydra config groups; installed as `ampmoga_torch.configs`."""
