"""The ledger of Ouaro and Ouedraogo (2017), by section of the work, and then our own results."""

from epilib.ledger import Ledger
from epilib.papers.ouaro2017.claims import figures, ours, section2, section3, section4, section5

_SECTIONS = (section2, section3, section4, section5, ours, figures)
ledger = Ledger("ouaro2017", *(section.ledger for section in _SECTIONS))
