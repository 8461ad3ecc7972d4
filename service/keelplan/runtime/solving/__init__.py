"""Solver processes: starting them, handing them the fleets' work, and what runs inside them."""
