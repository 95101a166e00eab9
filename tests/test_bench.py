"""Every benchmark case still runs and passes its own checks, at a tiny size."""
import sys

import pytest

from helpers import BUILD, ROOT, run


@pytest.mark.unsanitized
@pytest.mark.parametrize("case", sorted(path.stem for path in (ROOT / "bench/cases").glob("*.py")))
def test_case_prints_a_table(case):
    done = run(sys.executable, "-m", "bench", "--quick", case, cwd=ROOT, env={"FIELDCAST_BUILD": str(BUILD)})
    assert "|---|" in done.stdout and "nan " not in done.stdout
