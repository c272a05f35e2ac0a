# No limit is set, so the algorithm's own stop for the instance applies.
