import openpyxl
import pytest
from gis_files import BLOCK, SITES, lines_json, sites_json
from problems import PUBLIC_DATA


@pytest.fixture
def public_data():
    if PUBLIC_DATA is None:
        pytest.skip("QSTSP_DATA names no folder of public files")
    return PUBLIC_DATA


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


@pytest.fixture
def sites(write):
    """The corners of a rectangle of 300 by 400."""
    return write("sites.csv", "name,x,y\nAston,0,0\nBrill,300,0\nCrewe,300,400\nDerby,0,400\n")


@pytest.fixture
def points(write):
    """The sites around the block of `gis_files`."""
    return write("sites.geojson", sites_json(SITES))


@pytest.fixture
def streets(write):
    return write("streets.geojson", lines_json(BLOCK))


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    """As `write`, for tests that Hypothesis runs many times."""
    folder = tmp_path_factory.mktemp("fuzz")

    def save(name, content):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / name

    return save
