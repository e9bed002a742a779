"""Cleaned lists as columns of integers, with exact duplicates collapsed."""
