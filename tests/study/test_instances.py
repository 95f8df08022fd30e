import numpy as np
import pytest

from xl_owmr import read_workbook
from xl_owmr.model.problem import data_of
from xl_owmr.study.experiment import Design
from xl_owmr.study.instances import draw_instance


@pytest.mark.parametrize("seed", range(5))
def test_an_instance_spans_the_ranges_of_section_6_1(seed):
    problem = draw_instance(60, 30, 0.2, seed)
    data, k0, h0 = data_of(problem), problem.warehouse_order_cost, problem.products[0].holding_cost
    assert 1 <= k0 <= 750 and 0 <= h0 <= 0.15
    for values, low, high in (
        (data.demand, 1, 2500),
        (data.order_cost, k0, 3000),
        (data.holding_cost, h0, 1),
        (np.round(data.shortage_cost / data.holding_cost), 1, 10),
    ):
        assert low <= values.min() < low + 0.02 * high
        assert 0.98 * high < values.max() <= high
    assert data.demand_sd == pytest.approx(0.2 * data.demand)


def test_the_default_design_is_108_different_instances():
    assert len({trial.seed for seed in (0, 1) for trial in Design().trials(seed)}) == 2 * 108


def test_generate_repeats_and_never_replaces_another_file(owmr, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        owmr("generate", "--retailers", 4, "--products", 3, "--cv", 0.3, "--seed", 9)
    (path,) = tmp_path.iterdir()
    assert read_workbook(path).problem == draw_instance(4, 3, 0.3, 9)
    assert "--force" in owmr("generate", "-o", path, code=2).err
    assert "must be from 1" in owmr("generate", "--retailers", 0, code=2).err
