"""Tables in: files and arrays become a `Problem`."""
