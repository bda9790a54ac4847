"""Many solves: demand files times every combination of varied settings."""
