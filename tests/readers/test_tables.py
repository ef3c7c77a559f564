"""Users' tables, as people and spreadsheets save them."""

import csv
import io
import zipfile
from datetime import UTC, datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from searoom.errors import InputError
from searoom.readers import dates, delimited, numbers, table
from searoom.readers.base import Column
from searoom.readers.options import TableOptions

PIERS = (
    Column("id", "Name.", type="text", unique=True),
    Column("width", "Width.", "m", gt=0, aliases=("breadth",)),
    Column("resistance", "Strength.", "N", required=False),
)
PLAIN = "id,width_m,resistance_MN\nPeña,12.5,1200\nP2,1400.25,\n"


@pytest.fixture
def read(tmp_path):
    def read(content, columns=PIERS, **options):
        path = tmp_path / "piers.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        if columns is None:
            return table.read(path, TableOptions(**options))
        return table.read_columns(path, TableOptions(**options), columns)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace("ñ", "n\u0303"),
        "id;width_m;resistance_MN\r\nPeña;12,5;1.200\r\nP2;1.400,25;\r\n",
        "sep=;\nid;width_m;resistance_MN\nPeña;12,5;1\u00a0200\nP2;1 400,25;-\n",
        'Piers, 2024,\n,,\n ID , Width (m) ,RESISTANCE [mn],\n\nPeña, 12.5 ,"1,200"\n,,\nP2,"1,400.25",n/a\n',
        "Piers\n\nid,breadth in m,resistance_kN\nPeña,12.5 m,1.2e6\nP2,1400.25\n\nSource: the drawings\n",
        "id,width,resistance\n,m,MN\nPeña,12.5,1200\nP2,1400.25,\nTotal,1412.75,1200\n",
    ],
)
def test_one_table_however_it_is_saved(read, content):
    frame = read(content).frame
    assert frame["id"].tolist() == ["Peña", "P2"]
    assert frame["width"].tolist() == [12.5, 1400.25]
    assert frame["resistance"].tolist() == approx([1.2e9, float("nan")], nan_ok=True)


@pytest.mark.parametrize(
    "content, message",
    [
        ("id,width\nA,1\n", "piers.csv:1: column 'width': the header has no unit"),
        ("id,width_kg\nA,1\n", "'kg' is not a unit that converts to m"),
        ("id,width_m,resistance_ton\nA,1,2\n", "'ton' is ambiguous"),
        ("id,width_m,Width (ft)\nA,1,2\n", "both it and 'width_m'"),
        ("id,width_m,resistence_MN\nA,1,2\n", "did you mean 'resistance_N'"),
        ("id,widht_m\nA,1\n", "Is it 'widht_m'"),
        ("id,width_m\nA,1,5\nB,2\nC,3\n", ":2: the row has more cells"),
        ('id,width_m\nA,1\n"B,2\nC,3\n', ":3: in this row, a quotation mark is not closed"),
        ("id;width_m\nA;1.234\n", "'1.234' could mean 1.234 or 1234.*`decimal: point`"),
        ('id,width_m\nA,"1,234"\n', "`decimal: comma`"),
        ("id,width_m\nA,12 ft\n", "'12 ft' is not a number"),
        ("id,width_m\n", "no rows"),
        ("1,2\n3,4\n", "no header"),
        ("", "empty"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_every_faulty_cell_is_reported_with_its_line(read):
    with pytest.raises(InputError) as caught:
        read('id,width_m\n"two\nlines",1\n\nB,wide\nB,-1\nC,\n')
    assert [(error.line, error.message.split(": ")[1]) for error in caught.value.errors] == [
        (5, "'wide' is not a number"),
        (6, "'B' repeats an earlier row's"),
        (6, "'-1' must be greater than 0 m"),
        (7, "a value is needed, but the cell is blank"),
    ]


def test_options_settle_what_the_file_leaves_open(read):
    assert read("id;width_m\nA;1.234\n", decimal="comma").frame["width"].tolist() == [1234]
    assert read("id,width_m,resistence_MN\nA,1,2\n", ignore=["resistence_MN"]).frame["resistance"].isna().all()


@pytest.mark.parametrize("header, name", [("Across", "width_ft"), ("Across (ft)", "width"), ("across_ft", "width")])
def test_own_headers_are_mapped(tmp_path, header, name):
    (path := tmp_path / "piers.csv").write_text(f"Pier,{header},width_m\nA,10,1\n")
    options = TableOptions(columns={"id": "pier", name: header}, ignore=["width_m"])
    found = table.read_columns(path, options, PIERS)
    assert (found.frame["width"].tolist(), found.headers["width"]) == ([3.048], header)


def test_types_of_column(read):
    columns = (
        Column("lon", "", "deg"),
        Column("share", "", "1"),
        Column("kind", "", type="text", choices=("deck_barge", "ship")),
        Column("open", "", type="boolean"),
        Column("spans", "", type="integer"),
        Column("adt", "", "1/d"),
        Column("time", "", type="time"),
    )
    content = (
        "Longitude,share,kind,open,spans,adt_veh_per_day,Time (EST)\n-71.5,25%,Deck Barge,Yes,3.0,9,25/1/2024 7:00 PM\n"
    )
    assert read(content, columns).frame.iloc[0].tolist() == [
        -71.5,
        0.25,
        "deck_barge",
        True,
        3,
        9,
        datetime(2024, 1, 26, tzinfo=UTC),
    ]


def test_inferred_types_keep_codes_and_users_text(read):
    frame = read("code,name,n\n007,=1+1,1\n010,#panic(),2\n011,<script>,3\n", None).main
    assert frame.to_dict("list") == {
        "code": ["007", "010", "011"],
        "name": ["=1+1", "#panic()", "<script>"],
        "n": [1, 2, 3],
    }
    assert frame.index.tolist() == [2, 3, 4]


def test_a_single_column_with_decimal_commas(read):
    assert read("speed_kn\n1,5\n2,25\n3\n", None).main["speed_kn"].tolist() == [1.5, 2.25, 3]


def test_day_and_month(read):
    with pytest.raises(InputError, match=r":2: .*date_order"):
        read("day,n\n01/02/2024,1\n", None)
    assert read("day,n\n01/02/2024,1\n", None, date_order="day-first").main["day"][2].month == 2
    assert read("day,n\n01/02/2024,1\n01/13/2024,2\n", None).main["day"][2].month == 1


def test_local_times(read):
    column = [Column("time", "", type="time")]
    assert read("time\n2024-07-01 12:00\n", column, timezone="America/New_York").frame["time"][2].hour == 16
    with pytest.raises(InputError, match="is not a date or time"):
        read("time\n2024-11-03 01:30\n", column, timezone="America/New_York")


def workbook(**sheets):
    """An xlsx file from each sheet's rows of cells, written as (attributes, content)."""
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    package = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>'
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        names = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="{name}"/>' for n, name in enumerate(sheets, 1))
        archive.writestr("xl/workbook.xml", f'<workbook {main} xmlns:r="{links}"><sheets>{names}</sheets></workbook>')
        link = '<Relationship Id="{}" Type="' + links + '/{}" Target="{}"/>'
        archive.writestr("_rels/.rels", package.format(link.format("a", "officeDocument", "xl/workbook.xml")))
        targets = "".join(link.format(name, "worksheet", f"worksheets/{name}.xml") for name in sheets)
        archive.writestr("xl/_rels/workbook.xml.rels", package.format(targets))
        styles = '<xf numFmtId="0"/><xf numFmtId="9"/><xf numFmtId="14"/>'
        archive.writestr("xl/styles.xml", f"<styleSheet {main}><cellXfs>{styles}</cellXfs></styleSheet>")
        for name, rows in sheets.items():
            body = "".join(
                f'<row r="{n}">' + "".join(cell(f"{'ABCD'[k]}{n}", value) for k, value in enumerate(row)) + "</row>"
                for n, row in enumerate(rows, 1)
            )
            archive.writestr(
                f"xl/worksheets/{name}.xml", f"<worksheet {main}><sheetData>{body}</sheetData></worksheet>"
            )
    return buffer.getvalue()


def cell(place, value):
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
    attributes, content = value if isinstance(value, tuple) else ("", value)
    return f'<c r="{place}" {attributes}><v>{content}</v></c>'


def test_worksheets(read):
    columns = (Column("width", "", "m"), Column("share", "", "1"), Column("day", "", type="time"))
    rows = [
        ["Title"],
        [],
        ["width_m", "share (%)", "day"],
        [1.234, ('s="1"', 0.25), ('s="2"', 45293)],
        ["2,5", 50, "2024-01-03"],
    ]
    content = workbook(Piers=rows, Other=[["a", "b"], [1, 2]])
    with pytest.raises(InputError, match=r"several sheets with data \(Piers, Other\)"):
        read(content, columns)
    frame = read(content, columns, sheet="piers").frame
    assert frame[["width", "share"]].to_dict("index") == {
        4: {"width": 1.234, "share": 0.25},
        5: {"width": 2.5, "share": 0.5},
    }
    assert frame["day"].dt.day.tolist() == [2, 3]


def test_a_worksheets_error_is_not_a_blank(read):
    with pytest.raises(InputError, match=r":2: .*'#DIV/0!' is not a number"):
        read(workbook(Piers=[["id", "width_m", "resistance_MN"], ["A", 1, ('t="e"', "#DIV/0!")]]))


@given(st.integers(-(10**12), 10**12), st.integers(0, 4), st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]))
def test_numbers_come_back_from_any_locale(digits, places, marks):
    value = digits / 10**places
    written = f"{value:,.{places}f}".translate(str.maketrans(",.", marks))
    assert numbers.parse_numbers(pd.Series([written]), "point" if marks[1] == "." else "comma")[0] == value


@given(
    st.datetimes(datetime(1700, 1, 1), datetime(2200, 1, 1)),
    st.sampled_from(
        [
            *("%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%d/%m/%Y %I:%M:%S %p", "%Y%m%d%H%M%S"),
            *("%d-%b-%Y %H:%M:%S UTC", "%A, %B %d, %Y %H:%M:%S", "%Y-%m-%d %H:%M:%S+00:00"),
        ]
    ),
)
def test_times_come_back_from_any_spelling(moment, form):
    parsed = dates.parse_times(pd.Series([moment.strftime(form)]), "day-first").values[0]
    assert parsed == moment.replace(microsecond=0, tzinfo=UTC)


@given(
    st.lists(st.lists(st.text('ab,;"\n\t é', min_size=1).map(lambda s: f"x{s}"), min_size=1)), st.sampled_from(",;\t")
)
def test_rows_come_back_from_any_quoting(rows, delimiter):
    csv.writer(buffer := io.StringIO(), delimiter=delimiter).writerows(rows)
    assert [cells for _, cells in delimited.split_rows(buffer.getvalue(), delimiter, "file")] == rows


@given(st.text('0123456789,;."\n\t -/:%#ae', max_size=60))
def test_any_text_gives_a_table_that_adds_up_or_a_message(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "any.csv").write_text("a,b\n" + text)
    try:
        dataset = table.read(path, TableOptions())
    except InputError as error:
        assert "any.csv" in str(error)
    else:
        assert dataset.reading.rows_read == len(dataset.main) + sum(dataset.reading.rejected.values())
