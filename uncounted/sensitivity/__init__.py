"""Every tier by every method in every stratum, and the statement that they lead to."""
