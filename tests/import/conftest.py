import pytest
from spreadsheets import Tables


@pytest.fixture
def tables(concave, tmp_path):
    return Tables(concave, tmp_path)
