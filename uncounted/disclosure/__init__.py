"""What may leave the custodian: pooling, masking, pseudonyms and the search for identities."""
