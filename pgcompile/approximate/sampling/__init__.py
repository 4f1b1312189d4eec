"""Monte Carlo estimates of the reliability, with confidence intervals."""
