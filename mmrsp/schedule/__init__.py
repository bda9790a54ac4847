"""Weekdays and dates, and rhythms with their days and gaps."""
