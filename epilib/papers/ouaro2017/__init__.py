"""Ouaro and Ouedraogo (2017): latent stages and treatment in a growing population."""
