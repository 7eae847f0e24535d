"""The Python in the docs runs as written."""

import re
import shutil

import pytest
from shapes import PROJECT


@pytest.mark.filterwarnings("error::clipspace.ModelWarning")
@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_a_page_runs_from_top_to_bottom(page, tmp_path, monkeypatch):
    shutil.copytree(PROJECT / "assets", tmp_path / "assets")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```$", (PROJECT / page).read_text("utf-8"), re.DOTALL | re.MULTILINE)
    assert blocks
    exec(compile("\n".join(blocks), page, "exec"), {})  # noqa: S102
