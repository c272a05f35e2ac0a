import torch

from ampmoga_torch import Instance, evaluate, generate
from ampmoga_torch.algorithms.ampmoga_ls.start_orders import shop_orders
from tests.oracle import MIXES, general_shop, random_orders


def test_orders_are_permutations_in_every_mix():
    for seed, mix in enumerate(MIXES):
        jobs = 1 + seed % 7
        orders = shop_orders(general_shop(jobs, 1 + seed % 3, seed, mix))
        assert len(orders) <= 32
        assert (orders.sort().values == torch.arange(jobs)).all()


def test_families_follow_the_shortest_setups():
    setups = [[0, 9, 1], [9, 0, 9], [9, 1, 0]]
    shop = Instance(torch.ones(6, 2), setups=setups, families=[1, 0, 2, 1, 0, 2])
    assert shop.families[shop_orders(shop)[0]].tolist() == [0, 0, 2, 2, 1, 1]


def test_no_job_stands_before_its_release_while_others_wait():
    shop = Instance([[1, 9], [5, 5], [9, 1]], release=[50, 0, 0], parallel=2)
    assert (shop_orders(shop)[:, -1] == 0).all()


def test_the_orders_beat_random_ones_in_both_objectives():
    shop = generate(60, 4, max_rate=0.02, parallel=2, skip_share=0.2, max_setup=20, families=5, release_range=0.3)
    assert (evaluate(shop, shop_orders(shop)).amin(0) < evaluate(shop, random_orders(100, 60)).amin(0)).all()
