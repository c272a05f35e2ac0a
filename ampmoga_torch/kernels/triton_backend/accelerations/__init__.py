"""Kernels for some shops only. Each module declares the `FEATURES` that it handles."""
