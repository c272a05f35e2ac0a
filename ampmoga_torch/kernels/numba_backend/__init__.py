"""The CPU back end. Each loop takes the range `first..last-1` of its rows first, so that threads can share them."""
