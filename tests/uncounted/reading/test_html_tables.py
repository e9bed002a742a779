import pytest

HEADER = ["forename", "age", "birth_date", "national_id"]
TEXT = [
    HEADER,
    ["สมชาย", "32", "1987-01-15", "3101704829155"],
    ["Nan", "", "2530-01-15", "18734029613"],
]


@pytest.mark.parametrize(
    ("start", "row", "cell"),
    [
        ("<html><body><h1>Title</h1><table>", "<tr>{}</tr>\n", "<td><b>{}</b>&nbsp;</td>"),
        ('<?xml version="1.0"?><Workbook><Table>', "<Row>{}</Row>", "<Cell><Data>{}</Data></Cell>"),
    ],
)
def test_markup_that_is_exported_as_xls_is_read(save, read, cells, start, row, cell):
    text = start + "".join(row.format("".join(map(cell.format, one))) for one in TEXT)
    assert cells(read(save(text, "list.xls", encoding="cp874"))) == TEXT
