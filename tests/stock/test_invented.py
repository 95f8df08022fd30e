"""A stock file gives its position, or a message that names the cause. None is silently wrong."""

import numpy as np
from support.stock_files import Inventor, read

from xl_owmr import InputError

SEEDS = range(100)


def outcome(file, answers=()):
    """Whether the positions are right, and all that was said."""
    try:
        stock = read(file.content, file.problem, answers)
    except InputError as error:
        return False, str(error)
    return np.allclose(stock.by_point.position, file.positions), " ".join(stock.warnings)


def test_under_the_headings_of_systems_each_file_gives_its_position():
    assert [seed for seed in SEEDS if not outcome(Inventor(seed, 0).invent())[0]] == []


def test_under_unseen_headings_each_gives_its_position_or_names_the_cause():
    right = 0
    for seed in SEEDS:
        for unseen in (0.3, 1):
            file = Inventor(seed, unseen).invent()
            is_right, said = outcome(file)
            assert is_right or any(cause in said for cause in file.causes), (seed, unseen, said)
            right += is_right
    assert right > 0.3 * 2 * len(SEEDS)  # To refuse them all would not do.


def test_once_it_is_answered_each_gives_its_position_and_asks_nothing():
    for seed in SEEDS:
        file = Inventor(seed, 1).invent()
        stock = read(file.content, file.problem, file.answers)
        assert np.allclose(stock.by_point.position, file.positions), seed
        asked = {c.name for account in stock.accounts for c in account.choices if c.question}
        assert asked <= {"Box of 6", "Expired lots"}, seed
