"""The GA under limits on days, where first periods matter: its operators and its annealing local search."""
