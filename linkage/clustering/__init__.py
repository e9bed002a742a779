"""From links between pairs of records to persons, under constraints."""
