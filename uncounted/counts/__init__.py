"""Count tables: reading them, and cutting them into samples. Nothing here sees an identity."""
