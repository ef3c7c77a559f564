import inspect

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyais import encode_dict

from searoom.readers.ais import nmea
from searoom.readers.ais.sentences import INCOMPLETE, checksum

TIME = 1707818405
# Older releases of pyais take the sentence's type as part of the talker.
RECEIVED = (
    {"sentence_type": "VDM"} if "sentence_type" in inspect.signature(encode_dict).parameters else {"talker_id": "AIVDM"}
)


def sealed(start, body):
    return f"{start}{body}*{checksum(body):02X}"


def position(mmsi, kind=1):
    return encode_dict({"type": kind, "mmsi": mmsi, "lon": -71.5, "lat": 41.25, "speed": 9.5}, **RECEIVED)[0]


def voyage(mmsi, sequence):
    """The two parts of a message that gives the ship its MMSI as its length and a tenth of it as its draught."""
    data = {
        "type": 5,
        "mmsi": mmsi,
        "shipname": f"SHIP {mmsi}",
        "to_bow": mmsi - 1,
        "to_stern": 1,
        "draught": mmsi / 10,
    }
    cells = [sentence[1:-3].split(",") for sentence in encode_dict(data, **RECEIVED)]
    return [sealed("!", ",".join([*part[:3], str(sequence), *part[4:]])) for part in cells]


@pytest.mark.parametrize(
    "form",
    [
        sealed("\\", f"s:one,c:{TIME}") + "\\{}",
        sealed("\\", f"c:{TIME}000") + "\\\n{}",
        sealed("$", "PGHP,1,2024,2,13,10,0,5,0,219,,2190067,1,62") + "\n{}",
        f"{{}},s1234,d-080,T05.1,r003669987,{TIME}",
        f"{TIME} {{}}",
        "2024-02-13 10:00:05,{}",
        "{};2024-02-13T11:00:05+01:00",
    ],
)
def test_each_kind_of_time_stamp(read, form):
    table, reading = read(form.format(position(7)) + "\n")
    assert (reading.format, table["time"].tolist()) == ("NMEA", [pd.Timestamp(TIME, unit="s", tz="UTC")])
    assert table[["mmsi", "lon_deg", "lat_deg", "sog_kn"]].to_numpy().tolist() == [[7, -71.5, 41.25, 9.5]]


def test_a_time_is_not_lent_to_the_next_message(read):
    text = sealed("$", "PGHP,1,2024,2,13,10,0,5,0,219,,2190067,1,62") + f"\n{position(7)}\n{position(8)}\n"
    assert read(text, max_rejected=1)[1].sample_lines == {"time missing or unreadable": [3]}


def test_faulty_sentences_are_counted(read):
    cut = sealed("!", position(9)[1:30] + ",0")
    lines = [position(7, 18), position(8)[:-2] + "00", cut, voyage(20, 1)[1], voyage(30, 2)[0], position(7)[:20]]
    table, reading = read("".join(f"{line},{TIME}\n" for line in lines), max_rejected=1)
    assert table["mmsi"].tolist() == [7]
    assert reading.sample_lines == {
        "bad checksum": [2],
        "message cut short or of no known type": [3],
        INCOMPLETE: [4, 5],
        "malformed sentence": [6],
    }


@given(st.permutations([20, 20, 30, 30, 40, 40, 50, 50]), st.sampled_from(["sequence", "station", "group"]))
def test_interleaved_parts_find_their_message(read, order, told_by):
    parts = {mmsi: list(enumerate(voyage(mmsi, mmsi // 10 if told_by == "sequence" else 1), 1)) for mmsi in order}
    lines = [f"{position(mmsi)},{TIME}" for mmsi in sorted(parts)]
    for mmsi in order:
        number, part = parts[mmsi].pop(0)
        tag = sealed("\\", f"g:{number}-2-{mmsi}") + "\\" if told_by == "group" else ""
        lines.append(f"{tag}{part},r{mmsi if told_by == 'station' else 0},{TIME}")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(nmea, "BLOCK_BYTES", 300)
        table, _ = read("\n".join(lines), max_rejected=0)
    assert table["name"].tolist() == ["SHIP 20", "SHIP 30", "SHIP 40", "SHIP 50"]
    assert table["length_m"].tolist() == [20, 30, 40, 50]


@given(st.lists(st.text([chr(code) for code in (*range(48, 88), *range(96, 120))], max_size=90), max_size=10))
def test_any_payload_is_kept_or_rejected(read, payloads):
    lines = [position(7), *(sealed("!", f"AIVDM,1,1,,A,{payload},0") for payload in payloads)]
    table, reading = read("".join(f"{line},{TIME}\n" for line in lines), max_rejected=1)
    assert (reading.rows_read, table["mmsi"][0]) == (len(lines), 7)


@pytest.mark.parametrize(("kind", "first_bit"), [(5, 232), (19, 263), (24, 40)])
@pytest.mark.parametrize("code", [7, 57, 77, 129])
def test_the_ship_type_is_read_as_it_was_sent(read, kind, first_bit, code):
    # ITU-R M.1371: the type, the MMSI from bit 8, and in message 24 the part from bit 38.
    size = {5: 426, 19: 312, 24: 168}[kind]
    bits = kind << size - 6 | 7 << size - 38 | (kind == 24) << size - 40 | code << size - first_bit - 8
    letters = ((bits >> shift) & 63 for shift in range(size - 6, -1, -6))
    payload = "".join(chr(letter + 48 + 8 * (letter > 39)) for letter in letters)
    sentences = [sealed("!", f"AIVDM,1,1,,A,{payload},0"), *[position(7)] * (kind != 19)]
    assert read("".join(f"{TIME} {sentence}\n" for sentence in sentences))[0]["vessel_type"].tolist() == [code]
