"""JUnit output keeps to what junit-10.xsd allows."""

import re
from xml.etree import ElementTree

import verify

# For each element that we write: its required attributes, its optional ones, and its children.
SCHEMA = {
    "testsuites": ("", "name time tests failures errors", "testsuite"),
    "testsuite": (
        "name tests failures errors",
        "group time skipped timestamp hostname id package file log url version",
        "testsuite properties testcase system-out system-err",
    ),
    "testcase": ("name", "time classname group", "skipped failure system-out system-err"),
    "failure": ("", "type message", ""),
    "system-out": ("", "", ""),
}


def test_the_output_is_valid_and_says_what_is_assumed(tmp_path):
    (tmp_path / "good.claim.toml").write_text('problem = [0, 1]\nbound = 1\nargued = "by \\uFFFF<eye>"')
    (tmp_path / "bad\x1b.claim.toml").write_text("problem = [0, 1]\nbound = 0.1")
    root = ElementTree.fromstring(verify.prove(tmp_path).junit())
    assert {element.tag for element in root.iter()} == set(SCHEMA)
    for element in root.iter():
        required, optional, children = (set(words.split()) for words in SCHEMA[element.tag])
        assert required <= set(element.attrib) <= required | optional
        assert {child.tag for child in element} <= children
        assert re.fullmatch(r"\d+(\.\d{0,3})?", element.get("time", "0"))
    notes = root.find("testsuite/testcase[@name='good']/system-out").text
    assert "<eye>" in notes and "good.claim.toml" in notes
