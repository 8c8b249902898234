"""Files that are malformed, oversized, or merely saved another way."""

import gzip
import sys

import pytest

import epilib as ep

CORE = "http://www.sbml.org/sbml/level3/version2/core"
LAW = "<ci> g </ci>"


def edited(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("encoding", "declared"),
    [
        ("utf-8-sig", "UTF-8"),
        ("utf-16", "UTF-16"),
        ("utf-16-be", "UTF-16"),
        ("latin-1", "ISO-8859-1"),
    ],
)
def test_encodings(sbml, tmp_path, encoding, declared):
    text = sbml().read_text().replace("<model", '<model name="Épidémie"').replace("UTF-8", declared)
    path = tmp_path / "épidémie.xml"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    model, values, _ = ep.read_sbml(path)
    assert (model.name, values) == ("Épidémie", {"b": 5e-4, "g": 0.1})


ENTITIES = "".join(f'<!ENTITY e{k} "{f"&e{k - 1};" * 10}">' for k in range(1, 12))
BAD_FILES = {
    "not well-formed XML": b"",
    "not well-formed XML.*line 2": b"<sbml>\n<model></sbml>",
    "not SBML.*<html>": b"<html></html>",
    "line 1.*DOCTYPE": f'<!DOCTYPE sbml [<!ENTITY e0 "x">{ENTITIES}]><sbml>&e11;</sbml>'.encode(),
    "nested more than": b"<sbml>" + b"<a>" * 100_000,
    "XML elements": b"<sbml>" + b"<a/>" * 200_000,
    "larger than.*5 MB": b"<sbml>" + b" " * 5_000_000,
    "compressed": gzip.compress(b"<sbml/>"),
    "line 2 cannot be read as utf-8": b"<sbml\nname='\xe9'/>",
    "cannot be read as nonsense": b"<?xml version='1.0' encoding='nonsense'?><sbml/>",
    "invalid SBML": b"<sbml/>",
    "Level 1": b'<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"/>',
    "no model": f'<sbml xmlns="{CORE}" level="3" version="2"/>'.encode(),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_bad_files(tmp_path, message):
    pytest.importorskip("libsbml")
    (tmp_path / "bad.xml").write_bytes(BAD_FILES[message])
    with pytest.raises(ep.ModelError, match=f"bad.xml: .*{message}"):
        ep.read_sbml(tmp_path / "bad.xml")


def test_missing_files_and_folders(tmp_path):
    pytest.importorskip("libsbml")
    with pytest.raises(ep.ModelError, match=r"absent\.xml: the file cannot be read"):
        ep.read_sbml(tmp_path / "absent.xml")
    with pytest.raises(ep.ModelError, match="not a file"):
        ep.read_sbml(tmp_path)
    for mistake in (None, "<sbml/>", b"<sbml/>"):
        with pytest.raises(ep.ModelError, match="takes the path of a file"):
            ep.read_sbml(mistake)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('value="0.1"', 'value="0,1"', r"invalid SBML at line \d+"),
        ("<listOfReactions>", "<listOfSurprises/><listOfReactions>", "listOfSurprises"),
        (LAW, f"<apply><plus/>{LAW * 5000}</apply>", "operands"),
        (LAW, f"<apply><divide/>{LAW}</apply>", "arguments"),
        (LAW, "<infinity/>", "not a finite number"),
    ],
    ids=["comma", "unknown element", "long sum", "arity", "infinity"],
)
def test_damaged_models(sbml, old, new, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.read_sbml(edited(sbml(), old, new))


def test_a_sum_of_the_greatest_length_is_read(sbml):
    model = ep.read_sbml(edited(sbml(), LAW, f"<apply><plus/>{LAW * 500}</apply>"))[0]
    assert model.rates[1] == ep.parse("500*g*I")


def test_functions_that_double_in_size_are_refused(sbml):
    functions = {f"f{k}": f"lambda(x, f{k - 1}(f{k - 1}(x)))" for k in range(1, 40)}
    path = sbml(
        functions={"f0": "lambda(x, sin(x) + x)", **functions}, reactions={"I -> R": "f39(I)"}
    )
    with pytest.raises(ep.ModelError, match=r"more than \d+ parts"):
        ep.read_sbml(path)


def with_package(path, name, required):
    uri = f"http://www.sbml.org/sbml/level3/version1/{name}/version1"
    return edited(path, "<sbml ", f'<sbml xmlns:p="{uri}" p:required="{required}" ')


@pytest.mark.parametrize(
    ("name", "required"), [("comp", "true"), ("novel", "true"), ("fbc", "false")]
)
def test_packages_that_change_the_meaning_are_refused(sbml, name, required):
    with pytest.raises(ep.ModelError, match=f"package '{name}'"):
        ep.read_sbml(with_package(sbml(), name, required))


@pytest.mark.parametrize("name", ["layout", "novel"])
def test_optional_packages_are_passed_over(sbml, name):
    assert len(ep.read_sbml(with_package(sbml(), name, "false"))[0].flows) == 2


def test_without_libsbml_the_message_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(ImportError, match="pip install python-libsbml"):
        ep.read_sbml(tmp_path / "model.xml")
    with pytest.raises(ImportError, match="pip install python-libsbml"):
        ep.write_sbml(tmp_path / "model.xml", ep.Model("S -> : S"), {}, {})
