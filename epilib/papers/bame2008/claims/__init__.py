"""The ledger of Bame et al. (2008), by section of the work."""

from epilib.ledger import Ledger
from epilib.papers.bame2008.claims import delays, one_chain, parallel

ledger = Ledger("bame2008", one_chain.ledger, delays.ledger, parallel.ledger)
