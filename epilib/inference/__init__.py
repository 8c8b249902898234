"""From a model to numbers: estimates from data, and the parameters that matter."""
