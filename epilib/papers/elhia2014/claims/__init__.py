"""The ledger of Elhia et al. (2014), by section of the work."""

from epilib.ledger import Ledger
from epilib.papers.elhia2014.claims import endemic, figures, threshold

ledger = Ledger("elhia2014", threshold.ledger, endemic.ledger, figures.ledger)
