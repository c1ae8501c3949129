import pytest

# Most assertions are in the modules beside the tests, and should show their values too.
pytest.register_assert_rewrite("tests.crossed.claims", "tests.crossed.functions", "tests.crossed.trials")
