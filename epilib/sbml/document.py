"""From a file to a libSBML document, with limits checked before libSBML sees it."""

import codecs
import re
from os import PathLike
from pathlib import Path
from typing import Any
from xml.parsers import expat

from epilib.errors import ModelError, excerpt

NAMESPACE = "urn:epilib"  #: of the annotation that lists the infected species

MOST_BYTES = 5_000_000
MOST_ELEMENTS = 100_000
DEEPEST = 100
MOST_OPERANDS = 500

_WHOLE = r"\s*[-+]?[0-9]+(\.0*)?\s*"
_REAL = r"\s*[-+]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?|inf|nan)\s*"
#: What each type of MathML number holds. libSBML would read as far as it can, and drop the rest.
NUMBERS = {
    "real": _REAL,
    "integer": _WHOLE,
    "rational": f"{_WHOLE}<sep/>{_WHOLE}",
    "e-notation": f"{_REAL}<sep/>{_WHOLE}",
}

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
    text = _checked(_decode(_read(Path(path))))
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
        cosmetic |= error.getPackage() in ("layout", "render")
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


def _checked(text: str) -> str:
    """The text without its drawings, whose errors do not matter.

    Refuses what would exhaust libSBML's memory or stack, and what it would misread.
    """
    parser = expat.ParserCreate()
    children = [0]  # of each element that is open
    names = [""]
    elements = 0
    drawings: list[int] = []  # the bytes at which <listOfLayouts> opens and closes
    number: list[str] = []  # the type of the <cn> that is open, then its content

    def refuse(cause: str) -> None:
        raise ModelError(f"line {parser.CurrentLineNumber}: {cause}")

    def start(name: str, attributes: dict[str, str]) -> None:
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
        for key, value in attributes.items() if elements == 1 else ():
            if key.endswith(":required") and value.strip() in ("true", "1"):
                prefix = key.partition(":")[0]
                uri = attributes.get(f"xmlns:{prefix}", "")
                if not uri.startswith("http://www.sbml.org/"):
                    refuse(f"the required package '{prefix:.40}' ({uri:.100}) is not supported")
        if [*names[2:], name] == ["model", "listOfLayouts"]:
            drawings.append(parser.CurrentByteIndex)
        if name == "cn" and "math" in names:
            number[:] = [attributes.get("type", "real").strip()]
        elif number:
            number.append(f"<{name}/>")
        children.append(0)
        names.append(name)

    def end(_: str) -> None:
        children.pop()
        if names[2:] == ["model", "listOfLayouts"]:
            drawings.append(parser.CurrentByteIndex)
        if names.pop() == "cn" and number:
            kind, content = number[0], "".join(number[1:])
            number.clear()
            if "annotation" not in names and not re.fullmatch(NUMBERS.get(kind, ""), content, re.I):
                refuse(f"{excerpt(content)} is not a number of the type {excerpt(kind)}")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda text: number.append(text) if number else None
    parser.StartDoctypeDeclHandler = lambda *_: refuse(
        "a DOCTYPE, which can define entities, is not allowed in SBML"
    )
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ModelError(f"the file is not well-formed XML: {error}") from None
    data = text.encode()
    if drawings:
        first, last = drawings[:2]
        rest = re.sub(rb"\A</[\w:.-]*listOfLayouts\s*>", b"", data[last:])
        data = data[:first] + b"\n" * data.count(b"\n", first, last) + rest
    return data.decode()
