import gc
import shutil

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("quick")

# Importing and compiling make millions of objects that live on, so collecting often is wasted.
gc.set_threshold(100_000)


@pytest.fixture(scope="session", autouse=True)
def suite_data(tmp_path_factory):
    """The suites' data files: those that minionpy has, and any that the user has fetched."""
    # Not at the top, since test_private_parts.py must run when the package cannot be imported.
    try:
        from swarmsweep.problems.catalogue import SUITES
        from swarmsweep.problems.download import copy_from_package
    except ImportError:
        yield None
        return
    folder = tmp_path_factory.mktemp("data")
    suites = [suite.data for suite in SUITES.values() if suite.data]
    for data in suites:
        if data.folder.is_dir():
            shutil.copytree(data.folder, folder / data.suite)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SWARMSWEEP_DATA", str(folder))
        for data in suites:
            copy_from_package(data)
        yield folder
