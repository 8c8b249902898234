"""From a file to a libSBML document, with limits checked before libSBML sees it."""

import codecs
import re
from os import PathLike
from pathlib import Path
from typing import Any
from xml.parsers import expat

from epilib.errors import ModelError

NAMESPACE = "urn:epilib"  #: of the annotation that lists the infected species

MOST_BYTES = 5_000_000
MOST_ELEMENTS = 100_000
DEEPEST = 100
MOST_OPERANDS = 500

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
    b"<\0": "utf-16-le",
    b"\0<": "utf-16-be",
}


def library() -> Any:
    """The ``libsbml`` module, which is an optional dependency."""
    try:
        import libsbml
    except ImportError as error:
        raise ImportError(
            "Reading and writing SBML needs libSBML: pip install python-libsbml"
        ) from error
    return libsbml


def load(path: str | PathLike[str]) -> Any:
    """The document in this file, which holds a Level 2 or Level 3 model and no errors."""
    libsbml = library()
    text = _decode(_read(Path(path)))
    _check_shape(text)
    document = libsbml.readSBMLFromString('<?xml version="1.0" encoding="UTF-8"?>' + text)
    if document.getLevel() == 1:
        raise ModelError("SBML Level 1 is not supported; convert it to Level 2 or 3")
    # A required package may change the meaning of anything. libSBML attaches layout to Level 2.
    namespaces = document.getNamespaces() or libsbml.XMLNamespaces()
    for uri in map(namespaces.getURI, range(namespaces.getLength())):
        package = re.fullmatch(r"http://www.sbml.org/sbml/level3/version\d/(\w+)/version\d+", uri)
        name = package[1] if package else namespaces.getPrefix(uri)
        if name == "fbc" or (name and document.getLevel() > 2 and document.getPackageRequired(uri)):
            raise ModelError(f"the SBML package '{name}' is not supported")
    raise_errors(document)
    if document.getModel() is None:
        raise ModelError("the file holds no model")
    return document


def raise_errors(document: Any) -> None:
    """Raise the first error in the document's log; warnings pass."""
    for error in map(document.getError, range(document.getNumErrors())):
        cosmetic = error.getErrorId() // 100 in (104, 108)  # about annotations and notes
        if (error.isError() or error.isFatal()) and not cosmetic:
            detail = " ".join(error.getMessage().strip().splitlines()[-1].split())
            raise ModelError(
                f"invalid SBML at line {error.getLine()}: {error.getShortMessage()}. {detail:.300}"
            )


def _read(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise ModelError("this is not a file")
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ModelError(f"the file cannot be read ({error.strerror})") from None
    if len(data) > MOST_BYTES:
        raise ModelError(f"the file is larger than the limit of {MOST_BYTES // 10**6} MB")
    if data.startswith((b"PK\3\4", b"\x1f\x8b")):
        raise ModelError("the file is a compressed archive; unpack it first")
    return data


def _decode(data: bytes) -> str:
    """The text after the XML declaration, in the encoding that the file marks or declares."""
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data)
    marked = (name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark))
    encoding = next(marked, declared[1].decode() if declared else "utf-8")
    try:
        text = data.decode(encoding)
    except (LookupError, UnicodeError) as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ModelError(
            f"line {line} cannot be read as {encoding} text; save the file as UTF-8"
        ) from None
    return re.sub(r"\A(\s*)<\?xml\s[^>]*\?>", r"\1", text)


def _check_shape(text: str) -> None:
    """Refuse what would exhaust libSBML's memory or stack, and what is not SBML at all."""
    parser = expat.ParserCreate()
    children = [0]  # of each element that is open
    names = [""]
    elements = 0

    def refuse(cause: str) -> None:
        raise ModelError(f"line {parser.CurrentLineNumber}: {cause}")

    def start(name: str, _: object) -> None:
        nonlocal elements
        elements += 1
        children[-1] += 1
        name = name.rpartition(":")[2]
        if elements == 1 and name != "sbml":
            refuse(f"this is not SBML: the outermost element is <{name:.40}>")
        if elements > MOST_ELEMENTS:
            refuse(f"the file has more than the limit of {MOST_ELEMENTS:,} XML elements")
        if len(names) > DEEPEST:
            refuse(f"elements are nested more than the limit of {DEEPEST} deep")
        if names[-1] in ("apply", "piecewise") and children[-1] > MOST_OPERANDS + 1:
            refuse(f"an operator has more than the limit of {MOST_OPERANDS} operands")
        children.append(0)
        names.append(name)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: (children.pop(), names.pop())
    parser.StartDoctypeDeclHandler = lambda *_: refuse(
        "a DOCTYPE, which can define entities, is not allowed in SBML"
    )
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ModelError(f"the file is not well-formed XML: {error}") from None
