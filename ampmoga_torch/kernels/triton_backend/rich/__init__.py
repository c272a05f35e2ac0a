"""Shops with skips, parallel machines, setups, downtime or deterioration from release."""
