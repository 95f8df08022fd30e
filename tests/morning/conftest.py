from functools import partial

import pytest
from support.buyer import Buyer


@pytest.fixture
def hire(owmr, tmp_path):
    return partial(Buyer, owmr, tmp_path)


@pytest.fixture
def buyer(hire):
    return hire()
