"""Lower bounds that come from arithmetic on the problem's tables, with no solver."""
