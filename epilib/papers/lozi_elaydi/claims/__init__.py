"""The ledger of Lozi and Elaydi. Results without a number go by the slides' sections."""

from epilib.ledger import Ledger
from epilib.papers.lozi_elaydi.claims import attraction, endemic, reinfection, threshold, treatment

_SECTIONS = (threshold, endemic, attraction, reinfection, treatment)
ledger = Ledger("lozi_elaydi", *(section.ledger for section in _SECTIONS))
