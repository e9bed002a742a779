"""Two Bayesian methods for several lists, as comparisons."""
