"""Redraw the pictures of docs/how-to/inspect.md by running the page's code in this folder."""

import os
import re
from pathlib import Path

if __name__ == "__main__":
    folder = Path(__file__).resolve().parent
    page = (folder.parent / "how-to/inspect.md").read_text(encoding="utf-8")
    os.chdir(folder)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
