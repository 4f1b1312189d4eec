"""What every other package stands on: limits, arrays, text, workers."""
