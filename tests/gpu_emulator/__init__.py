"""Runs the code that Triton compiles for an NVIDIA GPU on the CPU, with its threads, warps and barriers.

    ptx.py          turns PTX into a list of simple instructions
    machine.cpp     runs them, thread by thread
    arithmetic.hpp  what each instruction computes
    memory.hpp      notices races and stray accesses
    driver.py       stands in for Triton's CUDA driver

It says nothing about ptxas, the real driver, torch's CUDA operations or time.
"""
