"""The most reliable path when failures share hidden causes."""
