"""What the service does in the same way on SQLite and on Kafka."""
