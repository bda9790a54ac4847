"""Baselines, what the limits cost, why there is no plan, and advice."""
