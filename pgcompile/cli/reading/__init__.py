"""What a command reads: files, labels and tables."""
