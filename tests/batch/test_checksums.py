import hashlib
import os

from basinwave.batch import checksums as module
from basinwave.batch.cache import Cache


def test_only_a_changed_file_is_read_again_even_if_its_date_is_put_back(tmp_path, monkeypatch):
    files, cache = [tmp_path / "a", tmp_path / "b"], Cache(tmp_path / "cache")
    for file in files:
        file.write_bytes(b"old")
    read, original = [], module._sha256
    monkeypatch.setattr(module, "_SETTLED_NS", -(10**9))
    monkeypatch.setattr(module, "_sha256", lambda name: read.append(name) or original(name))
    module.checksums(files, 1, cache)
    before = files[1].stat()
    while files[1].stat().st_ctime_ns == before.st_ctime_ns:
        files[1].write_bytes(b"new")
    os.utime(files[1], ns=(before.st_atime_ns, before.st_mtime_ns))
    read.clear()
    sums = module.checksums(files, 1, cache)
    assert sums == [hashlib.sha256(content).hexdigest() for content in (b"old", b"new")]
    assert read == [str(files[1])]


def test_a_file_written_a_moment_ago_is_not_remembered(tmp_path):
    files = [tmp_path / "a", tmp_path / "b", tmp_path / "absent"]
    for file in files[:2]:
        file.write_bytes(b"fresh")
    assert module.checksums(files, 1, Cache(tmp_path / "cache"))[2] == ""
    assert not (tmp_path / "cache").exists()
