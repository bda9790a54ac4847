"""Reports out: a `Result` becomes files and text."""
