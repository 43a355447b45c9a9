"""Make this environment's JupyterLab open the Markdown chapters as notebooks."""

import json
import sys
from pathlib import Path

SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {
        "defaultViewers": {"markdown": "Jupytext Notebook", "myst": "Jupytext Notebook"}
    },
    "@jupyterlab/apputils-extension:notification": {"checkForUpdates": False, "fetchNews": "false"},
}

if __name__ == "__main__":
    folder = Path(sys.prefix, "share", "jupyter", "lab", "settings", "overrides.d")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "mixproj.json").write_text(json.dumps(SETTINGS, indent=2) + "\n")
