"""Exact tools that know no epidemics: identity, sign, elimination, linear programmes."""
