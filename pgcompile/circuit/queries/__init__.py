"""The queries of a Circuit."""
