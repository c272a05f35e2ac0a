"""The hot operations, behind one interface: `Kernels` is the torch reference, and compiled back ends override it."""
