"""The reference operations, as pure tensor code for any device. `Kernels` documents their shapes."""
