"""What a user would otherwise pick, each in the best form that we could give it."""
