"""Hidden causes, given which the edges fail independently."""
