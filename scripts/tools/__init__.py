"""The Python behind scripts/benchmark, scripts/plot and scripts/reproduce."""
