"""Our own branch and bound, for fleets full of near twins."""
