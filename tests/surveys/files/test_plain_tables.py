from estimation.studies.registry import TOOLS
from surveys.files.plain_tables import read_table, text_of_file


def test_an_uploaded_table_reads_as_if_pasted(anchovy):
    text = "lat,lon\n-,-\n-32 30.0,-116 15.0\n+31.5,-119\n"
    assert text_of_file("area.csv", text.replace(",", ";").encode("utf-16")) == text
    rows, _ = read_table(text, TOOLS["stations"].table, anchovy)
    assert rows[["latitude", "longitude"]].to_numpy().tolist() == [[-32.5, -116.25], [31.5, -119]]
