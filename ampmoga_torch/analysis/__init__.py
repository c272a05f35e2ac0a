"""Figures computed from fronts: indicators, statistics and the choice of a schedule."""
