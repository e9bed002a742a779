"""How far to trust a linkage: false and missed links, checks, and pairs for review."""
