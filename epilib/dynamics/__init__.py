"""Solutions of a model: one trajectory, a sweep of many, or stochastic samples."""
