"""Archives, encodings and XML: what is opened, and what is refused."""

import gzip
import io
import zipfile

import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from searoom.errors import InputError
from searoom.readers import text, xml


def zipped(data, *names):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names or ("data.csv", "__MACOSX/._data.csv", "README.txt"):
            archive.writestr(name, data if name.endswith(".csv") else b"x")
    return buffer.getvalue()


PACKERS = [gzip.compress, zstandard.compress, zipped]
DATA = b"".join(b"%d\n" % (n * n) for n in range(20_000))


@pytest.fixture
def file(tmp_path):
    def write(data):
        (path := tmp_path / "data.txt").write_bytes(data)
        return path

    return write


@pytest.mark.parametrize("pack", PACKERS)
def test_archives_are_known_by_content_and_must_be_whole(file, pack):
    assert text.read_bytes(file(pack(DATA))) == DATA
    with pytest.raises(InputError, match="cut short"):
        text.read_bytes(file(pack(DATA)[:-100]))


@pytest.mark.parametrize("pack", PACKERS[:2])
def test_joined_archives_are_read_to_the_end(file, pack):
    assert text.read_bytes(file(pack(DATA) + pack(b"end"))) == DATA + b"end"


@pytest.mark.parametrize("pack", PACKERS)
def test_decompression_ratio(file, pack):
    with pytest.raises(InputError, match="decompression ratio"):
        text.read_bytes(file(pack(bytes(text.FREE_EXPANSION + 1))))


def test_an_archive_of_two_tables_is_refused(file):
    with pytest.raises(InputError, match=r"has 2 \(a.csv, b.csv\)"):
        text.read_bytes(file(zipped(DATA, "a.csv", "b.csv")))


def test_line_length(file):
    with pytest.raises(InputError, match=":2: the line is longer"):
        text.read_lines(file(b"a\n" + b"x" * (text.MAX_LINE_LENGTH + 1)))


@given(
    st.text(st.characters(codec="utf-8", exclude_characters="\0\x1a\ufeff")),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_unicode_comes_back(content, codec):
    assert text.decode(content.encode(codec), "file") == content


@pytest.mark.parametrize("content, codec", [("5 € – Süd", "cp1252"), ("Крымский мост через пролив", "cp1251")])
def test_a_guessed_code_page_is_reported(content, codec):
    assert text.decode(content.encode(codec), "file", None, warnings := []) == content
    assert codec in warnings[0]


def test_a_stray_byte_does_not_spoil_the_rest():
    assert text.decode("Peña Süd ".encode() + b"Caf\xe9", "file") == "Peña Süd Café"


def test_xml_keeps_lines_and_drops_namespaces(file):
    root = xml.read_xml(
        file('\n<?xml version="1.0" encoding="UTF-8"?>\n<q:a xmlns:q="x">\n<b>é</b></q:a>'.encode("utf-16"))
    )
    assert (root.tag, root[0].line, root[0].text) == ("a", 4, "é")


@pytest.mark.parametrize(
    "content, message",
    [
        (b'<!DOCTYPE a [<!ENTITY x "xx"><!ENTITY y "&x;&x;">]><a>&y;</a>', "entity 'x'"),
        (b'<!DOCTYPE a [<!ENTITY x SYSTEM "other.txt">]><a>&x;</a>', "entity 'x'"),
        (b"<a>" * 300, "nested deeper"),
        (b"<a>\n<b></a>", ":2: is not well-formed"),
    ],
)
def test_xml_refusals(file, content, message):
    with pytest.raises(InputError, match=message):
        xml.read_xml(file(content))
