import pytest
from hypothesis import settings
from selection import not_quick, repeating
from support import GENERATORS, SUMS_SPEC, Project, grammar

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_xdist_auto_num_workers():
    """One more than there are processors, since some tests mostly wait."""
    return (yield) + 1


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="run every combination, at full size")
    parser.addoption("--quick", action="store_true", help="run about a minute of the tests")
    parser.addoption("--update-golden", action="store_true", help="approve today's messages")


def pytest_collection_modifyitems(config, items):
    """To keep CI short. A test that is named on the command line runs whole."""
    if not config.getoption("thorough") and not any("::" in word for word in config.args):
        left_out = set(repeating(items))
        if config.getoption("quick"):
            left_out.update(not_quick(items))
        config.hook.pytest_deselected(items=[item for item in items if item in left_out])
        items[:] = [item for item in items if item not in left_out]


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project")


@pytest.fixture
def sums(project):
    """A small self-contained grammar with a spec."""
    return project.write({"parse.y": grammar(), "spec.err": SUMS_SPEC})


@pytest.fixture(params=GENERATORS)
def generator(request):
    return request.param
