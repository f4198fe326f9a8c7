import subprocess
import sys

HEAD = "from basinwave._core.jit import jit\n"


def test_compiled_code_follows_a_change_in_the_file_of_its_callee(tmp_path):
    (tmp_path / "outer.py").write_text(f"{HEAD}from inner import g\n@jit\ndef f(): return g()\n")
    for value in ("1", "20"):
        (tmp_path / "inner.py").write_text(f"{HEAD}@jit\ndef g(): return {value}\n")
        words = [sys.executable, "-c", "import outer; print(outer.f())"]
        assert subprocess.check_output(words, cwd=tmp_path, text=True).strip() == value
