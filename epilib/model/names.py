"""Names of compartments and parameters, as people type or paste them."""

import re
import unicodedata

from epilib.errors import ModelError, excerpt

#: Each Greek letter and the name that stands for it.
GREEK = {
    letter: name.capitalize() if letter.isupper() else name
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
}

_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴-⁹]+")
_SUBSCRIPT_LETTERS = re.compile("(?<=[^\\W_])[ₐ-ₜᵢ-ᵪⱼ]+")
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐", "-")
    | dict.fromkeys("·×⋅∙•∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("→⟶", "->")
    | dict.fromkeys("\ufeff\u200b\u2060\u00ad", "")
    | {"≤": "<=", "≥": ">=", "≠": "!=", "∆": "Δ"}
)


def plain(text: str) -> str:
    """Replace the typography of a printed page by what a keyboard has.

    >>> plain("μ·E₁ − I²")
    'μ*E1 - I^(2)'
    """
    if text.isascii():
        return text
    text = _SUPERSCRIPTS.sub(lambda match: f"^({match[0]})", text)
    text = _SUBSCRIPT_LETTERS.sub(lambda match: f"_{match[0]}", text)
    return unicodedata.normalize("NFKC", text).translate(_SIGNS)


def romanised(text: str) -> str:
    """Text with each Greek letter spelled out."""
    return "".join(GREEK.get(letter, letter) for letter in text)


def clean_name(name: object) -> str:
    """The ASCII spelling of a name.

    >>> clean_name("β₁"), clean_name("μ_S")
    ('beta1', 'mu_S')
    """
    if isinstance(name, str) and name.isascii() and name.isidentifier():
        return str(name)
    text = plain(str(name)).strip()
    for part in text.split("_"):
        if re.search(r"[^\W\d]", part[1:]) and any(letter in GREEK for letter in part):
            product = "*".join(re.findall(r"\D\d*", part))
            raise ModelError(
                f"{excerpt(text)} could be one name or a product. Write {excerpt(product)} for a "
                f"product, or {excerpt(part[0] + '_' + part[1:])} for one name."
            )
    text = romanised(text)
    if not re.fullmatch("[A-Za-z_][A-Za-z0-9_]*", text):
        raise ModelError(
            f"{excerpt(name)} is not a name: use Latin or Greek letters, digits and underscores, "
            "starting with a letter."
        )
    return text
