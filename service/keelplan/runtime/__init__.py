"""Runs the fleet core: in a replay, as a service on SQLite, or as a service on Kafka."""
