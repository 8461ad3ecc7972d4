"""Events that come from a recording or a script instead of a live feed."""
