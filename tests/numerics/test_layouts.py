import numpy as np
import pytest

from nhpp_lib._numerics.layouts import Layout, SlottedLayout

MASSES = np.array([0, 0.3, 0, 0, 2.5, 1e-9, 1, 0])


@pytest.mark.parametrize("layout", [Layout(MASSES), SlottedLayout(MASSES, 0.25)])
def test_a_point_finds_the_piece_that_holds_it(layout):
    points = np.append(0, layout.total * np.random.default_rng(1).random(10_000))
    pieces = layout.find(points)
    assert (layout.marks[pieces] <= points).all()
    assert (points < layout.marks[pieces + 1]).all()


def test_each_piece_gets_the_fewest_slots_that_hold_it():
    layout = SlottedLayout(MASSES, 0.25)
    assert layout.lengths.tolist() == [0, 0.5, 0, 0, 2.5, 0.25, 1, 0]
    assert layout.total == 4.25


@pytest.mark.parametrize("pieces", [255, 256, 257, 65_536, 65_537])
def test_the_table_is_wide_enough_for_every_piece(pieces):
    layout = SlottedLayout(np.ones(pieces), 1.0)
    assert np.array_equal(layout.find(np.arange(pieces) + 0.5), np.arange(pieces))
