import math

import geopandas
import numpy as np
import pytest
import shapely

import havenmap
from havenmap import InputError
from tests.readers.samples import GRAPHML, TABLE

SITES, HALLS = "id,people\n01,5\n02,6\n03,7\n", "name,room\nEast,9\nWest,9\n"
COSTS = [[4, 1.5], [math.inf, 2], [7, 3]]


@pytest.mark.parametrize(
    "text",
    [
        "site,East,West\n01,4,1.5\n02,,2\n03,7,3\n",
        ",West,East\n3,3,7\n2,2,inf\n1,1.5,4\n",
        "hall;01;02;03\nEast;4;NA;7\nWest;1,5;2;3\n",
        "from,to,minutes\n01,East,4\n01,West,1.5\n02,West,2\n03,East,7\n03,West,3\n",
        "cost,hall,tract,other\n4,East,01,8\n1.5,West,01,8\n2,West,02,8\n7,East,03,8\n3,West,03,8\n",
    ],
)
def test_wide_and_long_matrices(write, text):
    region = havenmap.read(
        write("sites.csv", SITES), candidates=write("halls.csv", HALLS), matrix=write("costs.csv", text)
    )
    assert region.candidates.ids == ("East", "West") and region.matrix.tolist() == COSTS
    with pytest.raises(InputError, match="between candidates"):
        havenmap.solve(region, havenmap.NextCenter(), 2)


def test_a_matrix_can_name_the_candidates_or_join_sites_to_sites(write):
    sites = write("sites.csv", SITES)
    assert (
        havenmap.read(
            sites, matrix=write("a.csv", "site,East,West\n01,4,1.5\n02,,2\n03,7,3\n")
        ).matrix.tolist()
        == COSTS
    )
    square = havenmap.read(sites, matrix=write("b.csv", "to,from,cost\n02,01,1\n01,02,5\n03,02,2\n"))
    assert square.matrix.tolist() == [[0, 1, math.inf], [5, 0, 2], [math.inf, math.inf, 0]]


def test_a_matrix_can_hold_trips_between_candidates(write):
    text = "site,East,West\n01,4,1.5\n02,,2\n03,7,3\nEast,0,6\nWest,5,0\n"
    region = havenmap.read(
        write("sites.csv", SITES), candidates=write("halls.csv", HALLS), matrix=write("costs.csv", text)
    )
    assert havenmap.solve(region, havenmap.NextCenter(), 2).objective == 3 + 5


@pytest.mark.parametrize(
    ("rows", "message"),
    [("01,East,-4\n", "row 2.*negative"), ("01,East,4\n01,East,5\n", "row 2.*another cost")],
)
def test_matrix_faults(write, rows, message):
    with pytest.raises(InputError, match=message):
        havenmap.read(
            write("sites.csv", SITES),
            candidates=write("halls.csv", HALLS),
            matrix=write("costs.csv", "from,to,cost\n" + rows),
        )


def test_edge_lists_run_both_ways_unless_told(write):
    region = havenmap.read(write("links.csv", "From,To,Length (km),oneway\n2,10,1,no\n10,1,2,yes\n1,2,7,\n"))
    assert (region.sites.ids, region.unit) == (("1", "2", "10"), "km")
    assert region.matrix.tolist() == [[0, 7, 8], [3, 0, 1], [2, 1, 0]]


def test_links_and_candidates_by_id(write):
    region = havenmap.read(
        write("sites.csv", SITES),
        links=write("links.csv", "from,to,length\n1,2,4\n2,3,5\n"),
        candidates=write("halls.csv", "id,room\n03,20\n"),
    )
    assert region.matrix.tolist() == [[9], [5], [0]] and region.candidates.numbers("room").tolist() == [20]
    with pytest.raises(InputError, match="row 2: '9' is not a site"):
        havenmap.read(write("sites.csv", SITES), links=write("bad.csv", "from,to,length\n1,9,4\n"))


def test_graphml_roads_are_one_way_timed_snapped_and_drawn(write):
    sites, roads = write("sites.csv", TABLE), write("roads.graphml", GRAPHML)
    by_length, by_time = havenmap.read(sites, network=roads), havenmap.read(sites, network=roads, cost="time")
    assert (by_length.matrix[0, 1], by_length.matrix[1, 0], by_length.unit) == (6, 22, "km")
    assert (by_time.matrix[0, 1], by_time.matrix[1, 0], by_time.unit) == (6, 36, "min")
    assert [note.ids for note in by_length.notes if "Far snaps" in note.text] == [("104",)]
    assert [8.77, 42.27] in by_length.travel.route(0, 1, by_length.place_xy).tolist()


def test_a_line_layer_joins_at_junctions_and_not_at_bridges(write):
    lines = [[(0, 0), (10, 0)], [(4, 0), (4, 3)], [(7, -2), (7, 2)], [(10, 0), (10, 3), (4, 3)]]
    roads = geopandas.GeoDataFrame(
        {"oneway": ["no", "yes", "no", None]}, geometry=list(map(shapely.LineString, lines))
    )
    region = havenmap.read(write("sites.csv", "id,x,y\na,0,0\nb,4,3\nc,7,2\n"), network=roads)
    assert region.matrix[:2, :2].tolist() == [[0, 7], [19, 0]] and np.isinf(region.matrix[2, 0])
    assert any("No road joins" in note.text for note in region.notes)
