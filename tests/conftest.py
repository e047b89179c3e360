import pytest
from hypothesis import settings
from support import GENERATORS, SUMS_SPEC, Project, grammar

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_xdist_auto_num_workers():
    """One more than there are processors, since some tests mostly wait."""
    return (yield) + 1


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
