"""Lozi and Elaydi: three tuberculosis models in discrete time."""
