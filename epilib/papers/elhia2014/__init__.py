"""Elhia, Laaroussi, Rachik, Rachik and Labriji (2014): two infectious stages and treatment."""

from epilib.ledger import Ledger

ledger = Ledger("elhia2014")
