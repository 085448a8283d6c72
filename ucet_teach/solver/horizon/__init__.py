"""Schedules for horizons of many days, found a day at a time."""
