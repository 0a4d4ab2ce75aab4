"""Sums among a table's entries, and one message for all its faults."""

import pandas as pd
import pytest

import qstsp

TRIPS = pd.DataFrame(
    {"from": ["Aston", "Aston", "Brill", "Crewe", "Crewe"], "to": ["Brill", "Crewe", "Aston", "Aston", "Crewe"]}
).assign(trips=[300, 40, 500, 20, 7])
CROSSED = TRIPS.pivot_table("trips", "from", "to", aggfunc="sum", margins=True, margins_name="Σ")


def lines(sites, **tables):
    with pytest.raises(qstsp.InputError) as caught:
        qstsp.read(sites, **tables)
    return str(caught.value).splitlines()


@pytest.mark.parametrize(
    "demands",
    [
        CROSSED,
        CROSSED.iloc[:-1],
        CROSSED.iloc[:, :-1],
        CROSSED.iloc[::-1, ::-1],
        CROSSED.rename(index={"Σ": "Entries"}, columns={"Σ": "Total"}),
        CROSSED.rename(index={"Σ": ""}, columns={"Σ": ""}),
        CROSSED.stack().rename("trips").reset_index(),
        pd.concat([TRIPS, pd.DataFrame({"from": ["All pairs"], "trips": [867]})]),
        ",Aston,Brill,Crewe,Out\nAston,,300,40,341\nBrill,500,,,500\nCrewe,20,,7,27\n",  # rounded
        ",Aston,Brill,Crewe,Out\nAston,,300,40,340\nBrill,500,,,500\nCrewe,20,,7,20\n",  # without the diagonal
    ],
)
def test_sums_are_left_out_whatever_they_are_called(sites, write, demands):
    problem = qstsp.read(sites, demands=write("d.csv", demands) if isinstance(demands, str) else demands)
    assert (problem.revenue[0].tolist(), problem.revenue.sum()) == ([0, 800, 60, 0], 2 * 860)
    assert any("as sums" in note for note in problem.notes)


def test_squares_of_links_and_revenues_may_have_sums(sites, write):
    table = write("t.csv", ",Aston,Brill,Crewe,All\nAston,0,4,5,9\nBrill,4,0,3,7\nCrewe,5,3,0,8\nAll,9,7,8,24\n")
    problem = qstsp.read(sites, links=table, revenues=table)
    assert problem.length[0, :3].tolist() == problem.revenue[0, :3].tolist() == [0, 4, 5]


@pytest.mark.parametrize(
    "text",
    [
        ",Aston,Brill,Crewe,Darby\nAston,,3,4,7\nBrill,5,,1,7\n",
        ",Aston,Brill,Darby\nAston,,3,3\nBrill,5,,5\n",
        "from,to,demand\nAston,Brill,3\nAston,Crewe,4\nAston,Darby,7\n",
    ],
)
def test_a_mistyped_site_is_not_taken_for_sums(sites, write, text):
    assert "Did you mean 'Derby'" in lines(sites, demands=write("d.csv", text))[0]


def test_a_site_whose_values_happen_to_be_sums_is_kept(sites, write):
    table = write("d.csv", ",Aston,Brill,Crewe,Derby\nAston,,3,4,7\nBrill,5,,1,6\n")
    assert qstsp.read(sites, demands=table).revenue[3].tolist() == [7, 6, 0, 0]


@pytest.mark.parametrize(
    ("content", "text", "faults"),
    [
        (
            "demands",
            "from,to,demand\nAston,Bril,6\nAston,Crewe,tbc\n,Crewe,3O\nAston,Derby,-2\nAston,Crewe,1,5\n",
            ["'Bril'", "'tbc'", "'3O'", "is blank", "demand -2", "4 cells"],
        ),
        (
            "links",
            "from,to,km,cost\nAston,Bril,6,1\nAston,Crewe,?,1\nAston,Derby,-2,1\nBrill,Derby,2,\n",
            ["'Bril'", "'?'", "length -2", "'cost', is blank"],
        ),
        (
            "revenues",
            ",Aston,Bril,Crewe\nAston,,tbc,1\nCrew,1,4,x\nCrewe,1,1,9\n",
            ["'Bril'", "'tbc'", "'x'", "'Crew'", "with itself"],
        ),
    ],
)
def test_one_message_lists_the_faults_of_a_table_of_pairs_by_row(sites, write, content, text, faults):
    first, *found = lines(sites, **{content: write("t.csv", text)})
    assert f"has {len(faults)} faults" in first
    assert [fault for fault, line in zip(faults, found, strict=True) if fault not in line] == []


def test_one_message_lists_the_faults_of_the_sites(write):
    text = "name,lat,lon,profit,required\nA,95,0,1,\nB,,,1,\nA,0,west,1,\nC,0,0,lots,\n,0,0,1,\nD,0,0,1,maybe\n"
    found = lines(write("s.csv", text))[1:]
    faults = ["no latitude", "is blank", "'A' again", "'west'", "'lots'", "a name", "'maybe'"]
    assert [fault for fault, line in zip(faults, found, strict=True) if fault not in line] == []


def test_a_repeated_slip_is_one_fault_and_a_long_list_is_cut(sites, write):
    rows = "Aston,Bril,1\n" * 30 + "".join(f"Aston,Brill,bad{k}\n" for k in range(50))
    first, *found = lines(sites, demands=write("d.csv", "from,to,demand\n" + rows))
    assert ("51 faults" in first, len(found)) == (True, 20)
    assert "again in rows 3, 4," in found[0] and "'bad0'" in found[1]
