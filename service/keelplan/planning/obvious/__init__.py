"""The repairs that a scheduler would try first. They need no solver, read no clock and end by count."""
