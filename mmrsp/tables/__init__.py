"""Tables in: files become a `Problem`."""
