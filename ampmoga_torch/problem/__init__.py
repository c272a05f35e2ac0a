"""The flow shop itself: instances, generators, timetables and bounds. Knows nothing of solvers."""
