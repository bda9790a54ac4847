"""The GA under limits on days, where first periods matter: its operators, and its side of the kernel."""
