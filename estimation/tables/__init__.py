"""The two kinds of count table."""
