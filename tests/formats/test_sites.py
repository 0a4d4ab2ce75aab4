import tracemalloc

import pytest

import qstsp

CLEAN = "name,lat,lon,profit\nKöln,50.94,6.96,1200.5\nSão Paulo,-23.55,-46.63,-25000\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "separate accents": CLEAN.replace("ö", "o\u0308"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1200", "1.200").replace("25000", "25.000"),
    "thousands spaces": SEMICOLONS.replace("1200", "1\u00a0200").replace("25000", "25\u202f000"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"').replace("-25000", '"-25,000"'),
    "money": CLEAN.replace("1200.5", "€1'200.50").replace("-25000", "(€25000)"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "hemispheres": CLEAN.replace("-23.55", "23°33'S").replace("-46.63", "46.63° W"),
    "title and footnote": f"Sites, north and south\n\n{CLEAN}\nFrom our survey\n",
    "separator line": "sep=|\n" + CLEAN.replace(",", "|"),
    "units row": CLEAN.replace("profit\n", "profit\n,deg,deg,EUR\n"),
    "total": CLEAN + "Total,,,-23799.5\n",
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "stray spaces": CLEAN.replace(",", " , ").replace("o P", "o\u00a0 P"),
    "trailing delimiters": CLEAN.replace("5\n", "5,\n").replace("0\n", "0,\n"),
    "other headers": CLEAN.replace("name,lat,lon,profit", "Site Name,LATITUDE (°),lng,Profit_EUR"),
    "other order": "Note,lon,profit,lat,name\n,6.96,1200.5,50.94,Köln\nnew,-46.63,-25000,-23.55,São Paulo",
    "spaces": CLEAN.replace("São Paulo", '"São Paulo"').replace(",", "   "),
    "index of pandas": CLEAN.replace("name", ""),
}


def notes(problem):
    return "\n".join(problem.notes)


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(write, way):
    problem = qstsp.read(write("sites.txt", SAVED[way]))
    assert problem.nodes == ("Köln", "São Paulo")
    assert problem.coordinates.ravel().tolist() == pytest.approx([6.96, 50.94, -46.63, -23.55])
    assert (problem.profit.tolist(), problem.geographic, problem.origin.unit) == ([1200.5, -25000], True, "km")


def test_labels_are_kept_as_typed(write):
    labels = (
        "1",
        "01",
        "1.0",
        "NA",
        "nan",
        "#3",
        "=1+1",
        "<script>alert(1)</script>",
        "$x^$",
        "[red]",
        "東京",
        "Total",
    )
    text = "id,x,y\n" + "".join(f"{label},{k},0\n" for k, label in enumerate(labels))
    assert qstsp.read(write("sites.csv", text)).nodes == labels


@pytest.mark.parametrize(
    ("name", "page"), [("Zürich", "1252"), ("Łódź", "1250"), ("Wrocław", "1250"), ("Київ", "1251")]
)
def test_an_assumed_code_page_is_reported(write, name, page):
    problem = qstsp.read(write("sites.csv", f"name,x,y\n{name},0,0\n".encode(f"cp{page}")))
    assert problem.nodes == (name,)
    assert f"read as Windows-{page}" in notes(problem)


def test_a_file_without_evidence_takes_the_code_page_of_the_one_before(write):
    sites = write("sites.csv", "name,x,y\nŁódź,0,0\nPoznań,1,1\nBrno,2,0\n".encode("cp1250"))
    assert (
        qstsp.read(sites, demands=write("d.csv", "from,to,demand\nPoznań,Brno,3".encode("cp1250"))).revenue[1, 2] == 3
    )


def test_any_other_encoding_is_named_by_the_option(write):
    path = write("sites.csv", "name,x,y\n東京,0,0\n".encode("cp932"))
    with pytest.raises(qstsp.InputError, match=r"line 2.*--encoding"):
        qstsp.read(path)
    assert qstsp.read(path, encoding="cp932").nodes == ("東京",)


def test_a_number_with_two_readings_needs_the_option(write):
    path = write("sites.csv", "name;x;y;profit\nA;0;0;950\nB;1;1;1.250\n")
    with pytest.raises(qstsp.InputError, match=r"row 3, column 'profit'.*1.25 or 1250.*--decimal"):
        qstsp.read(path)
    assert [qstsp.read(path, decimal=mark).profit[1] for mark in ".,"] == [1.25, 1250]


@pytest.mark.parametrize("text", ["name;x;y;profit\nA;0,5;0;1.250\n", 'name,x,y,profit\nA,0,0,"1,250"\n'])
def test_a_number_that_the_rest_of_the_file_settles_is_reported(write, text):
    problem = qstsp.read(write("sites.csv", text))
    assert problem.profit[0] == 1250
    assert "read as 1250" in notes(problem)


def test_degrees_with_three_decimals_are_never_thousands(write):
    assert qstsp.read(write("s.csv", "name;lat;lon\nA;52,520;13,405\n")).coordinates.tolist() == [[13.405, 52.52]]


def test_the_option_names_unusual_headers(write):
    path = write("sites.csv", "Ort;Breite;Länge\nBonn;50,7;7,1\n")
    with pytest.raises(qstsp.InputError, match="--column"):
        qstsp.read(path)
    problem = qstsp.read(path, column={"name": "Ort", "latitude": "breite", "lon": "Länge"})
    assert (problem.nodes, problem.coordinates.tolist()) == (("Bonn",), [[7.1, 50.7]])


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ({"lat": "Breite"}, "no column 'Breite'"),
        ({"lattitude": "x"}, "which no table has"),
        ({"cost": "x"}, "fits no table"),
    ],
)
def test_a_column_choice_that_does_not_fit_is_refused(sites, column, message):
    with pytest.raises(qstsp.InputError, match=message):
        qstsp.read(sites, column=column)


def test_required_and_excluded_sites_are_marked(write):
    problem = qstsp.read(write("s.csv", "name,x,y,required,excluded\nA,0,0,Yes,\nB,0,1,,x\nC,1,0,FALSE,0\n"))
    assert (problem.required, problem.excluded) == (("A",), ("B",))


def test_the_notes_say_what_was_read_and_left_unused(write):
    text = notes(qstsp.read(write("s.csv", "Our sites\nname,x,y,owner,profit\nA,0,0,me,1\nB,0,1,you,\n")))
    assert "Read 2 sites" in text
    assert "column 'owner'" in text
    assert "total: row 1." in text
    assert "blank profit counts as 0: row 4." in text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,x,y\nA,0,0\nB,1,1\nA,2,2\n", "row 4, lists the site 'A' again, after row 2"),
        ("town,name,x,y\nP,A,0,0\nQ,A,1,1\n", "--column name=town"),
        ("name,lat,lon\nA,139.7,35.7\n", "row 2, column 'lat', is 139.7, which is no latitude"),
        ("name,lat,lon\nA,52 E,13 N\n", "column 'lon', is '13 N'"),
        ("name,x,y\nA,0,0\nB,,1\n", "row 3, column 'x', is blank"),
        ("name,x,y\nA,0,0\nB,n/a,1\n", "row 3, column 'x', is 'n/a'"),
        ("name,x,y\nA,1_000,0\n", "is '1_000'"),
        ("name,x,y,profit\nA,0,0,5%\n", "is '5%'"),
        ("name,x,y,profit\nA,0,0,$5\nB,0,0,€5\n", "one unit"),
        ("name;x;y\nA;0,5;0\nB;1.5;1\n", "other decimal mark"),
        ("name,x,y\nA,0,0\nB,1,200,5\n", "row 3, has 4 cells"),
        ("name,x,y,note\nA,0,0,\nB,1,200,5,\n", "row 3, has 5 cells"),
        ("name,x,y,profit\nA,0,0,1\nB,1,2", "row 3.*cut off"),
        ('name,x,y\nA,0,0\n"B,1,1\nC,2,2\n', "row 3, has a quotation mark"),
        ("name,x,y,required\nA,0,0,maybe\n", "yes or no"),
        ("name,lat\nA,0\n", "none for lon"),
        ("name,lat,latitude,lon\nA,0,1,0\n", "each could be the lat"),
        ("name,profit\nA,0\n", "no coordinates"),
        ("name,x,y\n", "no sites"),
        ("A,0,0\nB,1,1\n", "no header"),
        ("from,to,demand\nA,B,1\n", "table of pairs"),
        (b"name,x,y\nK\xc3\xb6ln,0,0\nZ\xfcrich,1,1\n", "line 3, is not UTF-8"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as XLSX"),
    ],
)
def test_a_faulty_table_is_named_with_its_fault(write, text, message):
    with pytest.raises(qstsp.InputError, match=f"sites.csv.*{message}"):
        qstsp.read(write("sites.csv", text))


def test_ten_thousand_sites_need_no_table_of_pairs(write):
    path = write("sites.csv", "x,y,profit\n" + "".join(f"{k % 100},{k // 100},{k}\n" for k in range(10_000)))
    tracemalloc.start()
    try:
        problem = qstsp.read(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert qstsp.check(problem, ["0", "3", "403"]).length == 12
    assert peak < 30e6  # a table of one byte a pair has 100 MB
