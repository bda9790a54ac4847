"""What the three methods share: options, the incumbent, and the first checks."""
