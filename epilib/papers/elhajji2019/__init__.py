"""El Hajji (2019): an SVEIR epidemic in a chemostat."""

from epilib.ledger import Ledger

ledger = Ledger("elhajji2019")
