import gc


def pytest_collection_finish():
    """Spare the collector the million objects of torch and Numba, which it would else walk through again and again."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
