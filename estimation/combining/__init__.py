"""Figures made from estimates: sums, pooled draws, rates and shares."""
