"""What follows from a model without integrating it: thresholds, equilibria, stability."""
