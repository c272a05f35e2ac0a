"""Triton kernels for CUDA and ROCm. `Kernels` documents their shapes.

The interpreter runs one program after another and so hides races. These rules keep them out:

- No program reads what another program of the same launch writes.
- Where a program reads back its own writes, or overwrites what it has read, a barrier stands between the two.
"""
