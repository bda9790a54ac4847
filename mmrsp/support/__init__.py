"""Arrays, text, the clock and processes: nothing about deliveries."""
