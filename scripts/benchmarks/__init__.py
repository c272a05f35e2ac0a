"""Measurements beside the peers. Run them with `scripts/benchmark`, and with nothing else running."""
