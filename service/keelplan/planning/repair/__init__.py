"""The last pass that every repair goes through, and the parts that all stages of a repair share."""
