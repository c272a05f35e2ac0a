# @package _global_
# CUDA where there is one, else the CPU.
