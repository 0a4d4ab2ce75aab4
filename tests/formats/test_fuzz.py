"""Any input gives a problem or an InputError. For a longer, unseeded run, set QSTSP_FUZZ_EXAMPLES."""

import contextlib
import io
import json
import math
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from fuzzing import cells, damaged, fuzz, read_or_refuse, values, words
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import qstsp
from qstsp._formats.result_file import read_result
from qstsp._model.problem import KEYS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")

SITES = "id,name,lat,lon,profit,required\n1,A,50.5,6,1.200,yes\n2,B,51,7.25,-3,no\n3,C,52,8,,\n"
SOURCES = [
    SITES,
    SITES.replace(",", ";"),
    '{"format": "qstsp/1", "nodes": ["A", "B"], "length": [[0, 1], [1, 0]], "required_links": [["A", "B"]]}',
    "TYPE: OP\nDIMENSION: 2\nCOST_LIMIT: 9\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 1.5 2\n"
    "NODE_SCORE_SECTION\n1 0\n2 5\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_DATA_FORMAT: ADJ_LIST\n"
    "EDGE_WEIGHT_SECTION\n1 2 3\nFIXED_EDGES_SECTION\n1 2\n-1\nEDGE_DATA_SECTION\n1 2 -1\n-1\n",
    "?SNDlib\nNODES (\nA ( 0 0 )\nB ( 1 1 )\n)\nLINKS (\nL ( A B ) 0\n)\nDEMANDS (\nD ( A B ) 1 2 UNLIMITED\n)\n",
    '<?xml version="1.0" encoding="latin1"?><network><nodes coordinatesType="pixel"><node id="A"><coordinates><x>0</x>'
    "<y>1</y></coordinates></node></nodes><links><link><source>A</source><target>A</target></link></links></network>",
]
PAIRS = [
    "from,to,value,length,cost\nA,B,1,2,3\nB,C,4.5,5,6\n",
    ",A,B,C\nA,,1,2\nB,1,x,3\nC,2,3,0\n",
    "1 2\n1 0 5\n2 5 0",
    "from_id,to_id,cost,reverse_cost,km\n1,2,1,-1,3\n2,3,-1,-1,\n3.0,1,4,5,6\n1,3,4,5,7\n",
    "Node A,Node Z,Route length (m),Cost (EUR/km)\nA,B,1,2\nB,A,2,2\nB,C,3,1\nAll,,6,\n",
    ",A,B,C,Out\nA,,1,2,3\nB,4,,3,7\nC,2,3,0,5\nIn,6,4,5,15\n",
]
options = st.one_of(
    st.just({}),
    st.just({}),
    st.sampled_from(
        [{"shortest_paths": True}, {"all_links": True}, {"planar": True}, {"decimal": ","}, {"asymmetric": "mean"}]
    ),
    st.fixed_dictionaries({"delimiter": words}),
    st.fixed_dictionaries({"column": st.dictionaries(words, words, max_size=2)}),
)


@fuzz
@given(st.binary(max_size=60), st.sampled_from(["csv", "json", "tsp", "xml", "xlsx"]))
def test_any_bytes_are_read_or_refused(save, data, extension):
    read_or_refuse(save, save(f"a.{extension}", data))


@pytest.mark.parametrize("text", SOURCES, ids=["commas", "semicolons", "json", "oplib", "tsplib", "native", "xml"])
@fuzz
@given(data=st.data(), encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]), options=options)
def test_a_damaged_file_is_read_or_refused(save, text, data, encoding, options):
    read_or_refuse(save, save("a.txt", data.draw(damaged([text])).encode(encoding, "replace")), **options)


@pytest.mark.parametrize("content", ["demands", "revenues", "links"])
@fuzz
@given(
    source=st.sampled_from([SITES, SITES.replace("51,7.25", ",")]) | damaged(SOURCES),
    table=damaged(PAIRS),
    options=options,
)
def test_a_damaged_table_of_pairs_is_read_or_refused(save, content, source, table, options):
    read_or_refuse(save, save("a.txt", source), **{content: save("b.txt", table)}, **options)


TNTP = {
    "source": "Node X Y ;\n1 0 0 ;\n2 1.5 2 ;\n",
    "links": "<NUMBER OF LINKS> 2\n<FIRST THRU NODE> 1\n~ init term capacity length (km) ;\n1 2 9 4 ;\n2 1 9 4 ;\n",
    "demands": "<TOTAL OD FLOW> 3\n<END OF METADATA>\nOrigin 1\n1 : 0; 2 : 1.0;\nOrigin 2\n1 : 2;\n",
}
TOURS = [
    "TYPE: TOUR\nTOUR_SECTION\n1 2\n3\n-1\nEOF",
    "ROUTE_SCORE : 5\nNODE_SEQUENCE_SECTION\n1\n-1\nDEPOT_SECTION\n1\n-1",
]


@pytest.mark.parametrize(("role", "text"), [*TNTP.items(), ("source", TNTP["links"])], ids=[*TNTP, "net alone"])
@fuzz
@given(data=st.data(), options=options)
def test_a_damaged_tntp_file_is_read_or_refused(save, role, text, data, options):
    texts = {"source": TNTP["source"], role: data.draw(damaged([text]))}
    read_or_refuse(save, **{key: save(f"{key}.tntp", text) for key, text in texts.items()}, **options)


@fuzz
@given(damaged(TOURS))
def test_a_damaged_tour_is_read_or_refused(save, text):
    with contextlib.suppress(qstsp.InputError):
        assert all(label.isdigit() for label in read_result(save("a.tour", text)).ring)


@st.composite
def arrays(draw, shape):
    """Numbers of any type in any container, mostly of the right shape."""
    shape = draw(st.sampled_from([shape, shape, shape, shape, (3,), (2, 3), (3, 3, 1)]))
    entries = st.sampled_from([0, 1, 1, 2, 2, 2, 2.5, np.inf, np.nan])
    array = np.reshape(draw(st.lists(entries, min_size=math.prod(shape), max_size=math.prod(shape))), shape)
    if shape == (3, 3) and draw(st.booleans()):
        array = np.maximum(array, array.T)
    with np.errstate(invalid="ignore"):
        array = array.astype(draw(st.sampled_from(["f8", "f8", "f4", "u1", "?", "O", "U3", "m8[s]", "c16"])))
    form = draw(st.sampled_from(["array", "lists", "masked", "masked rows", "sparse", "pandas", "pandas"]))
    if form.startswith("masked"):
        array = np.ma.array(array, mask=np.arange(array.size).reshape(shape) % draw(st.integers(2, 9)) == 1)
    if form == "sparse" and array.dtype.kind in "fub" and array.ndim < 3:
        return sparse.coo_array(array)
    if form == "pandas" and array.ndim < 3:
        axes = [draw(st.none() | st.lists(labels, min_size=size, max_size=size)) for size in shape]
        return (pd.Series, pd.DataFrame)[array.ndim - 1](array, *axes)
    return array.tolist() if form == "lists" else list(array) if form == "masked rows" else array


labels = st.sampled_from([0, 1, 2, 0, 1, 2, "A", "B", 1.0, (0, 1), None])
SHAPES = {"length": (3, 3), "cost": (3, 3), "revenue": (3, 3), "profit": (3,), "coordinates": (3, 2)}
keywords = st.one_of(
    *(st.tuples(st.just(key), arrays(shape)) for key, shape in SHAPES.items()),
    st.tuples(st.just("nodes"), st.permutations([0, 1, 2]) | st.permutations([0, "A", "B"]).map(pd.Series)),
    st.tuples(st.just("required"), st.lists(labels, max_size=2)),
    st.tuples(st.just("asymmetric"), st.sampled_from(["mean", "min", "max"])),
)


@fuzz
@given(st.lists(keywords, max_size=3), st.lists(keywords, max_size=2))
def test_any_python_values_give_symmetric_tables_or_are_refused(first, later):
    with contextlib.suppress(qstsp.InputError):
        problem = qstsp.Problem(**{"length": np.ones((3, 3)), **dict(first)}).replace(**dict(later))
        assert np.array_equal(problem.length, problem.length.T)
        assert np.array_equal(problem.revenue, problem.revenue.T)


@fuzz
@given(st.dictionaries(st.sampled_from(KEYS), values, max_size=3))
def test_any_values_in_a_problem_file_are_read_or_refused(save, keys):
    read_or_refuse(save, save("a.json", json.dumps({"format": "qstsp/1", "coordinates": [[0, 0], [1, 1]]} | keys)))


@fuzz
@given(st.dictionaries(st.sampled_from(["ring", "status", "objective", "bound", "problem", "alternatives"]), values))
def test_any_values_in_a_result_file_are_read_or_refused(save, keys):
    with contextlib.suppress(qstsp.InputError):
        read_result(save("a.json", json.dumps({"format": "qstsp-result/1", "ring": []} | keys)))


@fuzz
@given(
    st.lists(st.lists(cells, min_size=3, max_size=3), max_size=3),
    st.sampled_from(["name x y", "from to length", "A B C"]),
)
def test_any_cells_in_a_frame_are_read_or_refused(save, rows, header):
    frame = pd.DataFrame(rows, columns=header.split(), dtype=object)
    read_or_refuse(save, frame)
    read_or_refuse(save, save("a.csv", SITES), links=frame)


@fuzz
@given(st.data())
def test_a_damaged_workbook_is_read_or_refused(save, data):
    book, clean, broken = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in (["name", "x", "y"], ["A", 0, 1.5], [2, "=1", True]):
        book.active.append(row)
    book.save(clean)
    part = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]))
    with zipfile.ZipFile(clean) as source, zipfile.ZipFile(broken, "w") as target:
        for name in source.namelist():
            target.writestr(
                name, data.draw(damaged([source.read(name).decode()])) if name == part else source.read(name)
            )
    read_or_refuse(save, save("a.xlsx", broken.getvalue()))
