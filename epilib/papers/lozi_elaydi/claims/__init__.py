"""The ledger of Lozi and Elaydi. Results without a number go by the slides' sections."""

from epilib.ledger import Ledger
from epilib.papers.lozi_elaydi.claims import (
    attraction,
    existence,
    local,
    maps,
    reinfection,
    threshold,
    treatment,
)

_SECTIONS = (maps, threshold, existence, local, attraction, reinfection, treatment)
ledger = Ledger("lozi_elaydi", *(section.ledger for section in _SECTIONS))
