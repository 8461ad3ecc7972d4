"""The service without a broker, on one SQLite file."""
