"""Can the infection invade? The disease-free state, R0 and its elasticities."""
