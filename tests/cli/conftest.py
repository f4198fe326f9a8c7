import pytest

from basinwave.batch.demo import demo_files, demo_sites


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    """A folder of synthetic ASA files: three stations, ten earthquakes each. Do not change it."""
    folder = tmp_path_factory.mktemp("network")
    for site in demo_sites():
        if site.station in ("AO24", "SI53", "PE10"):
            for name, content in demo_files(site):
                (folder / name).parent.mkdir(exist_ok=True)
                (folder / name).write_bytes(content)
    return folder
