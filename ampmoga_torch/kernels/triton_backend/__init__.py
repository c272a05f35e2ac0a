"""Triton kernels for CUDA and ROCm. `Kernels` documents their shapes.

These rules keep races out, and the tests' emulator checks them:

- No program reads what another program of the same launch writes.
- Where a program reads back its own writes, or overwrites what it has read, a barrier stands between the two.
"""
