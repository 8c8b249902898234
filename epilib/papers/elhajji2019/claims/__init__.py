"""The ledger of El Hajji (2019), by section of the work."""

from epilib.ledger import Ledger
from epilib.papers.elhajji2019.claims import equilibria, figures, stability

ledger = Ledger("elhajji2019", equilibria.ledger, stability.ledger, figures.ledger)
