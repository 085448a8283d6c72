"""Questions that take several solves: a sweep, a range of carbon prices, and day after day."""
