"""What arrays and functions mean, on one rank and on several."""
import sys

import array_cases
import pytest
from processes import output_of


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", array_cases.CASES)
def test_alone(case):
    case(None)


@pytest.mark.parametrize("ranks", [2, 3])
def test_on_several_ranks(ranks):
    output_of(sys.executable, "-W", "error::UserWarning", "-m", "mpi4py", array_cases.__file__,
              ranks=ranks)
