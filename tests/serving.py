"""Starting the real command on loopback."""

import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

COMMAND = (sys.executable, "-m", "xostudio")


@contextmanager
def studio(*arguments, command=COMMAND, **options):
    """Yields the address, the process, and a function that returns all that it has printed."""
    with tempfile.TemporaryDirectory() as folder, (path := Path(folder, "log")).open("w") as log:
        process = subprocess.Popen([*command, "--port", "0", *arguments], stdout=log, stderr=log, **options)
        try:
            deadline = time.monotonic() + 120
            while not (match := re.search(r"http://\S+", path.read_text())):
                assert process.poll() is None and time.monotonic() < deadline, path.read_text()
                time.sleep(0.02)
            yield SimpleNamespace(address=match[0], process=process, output=path.read_text)
        finally:
            process.terminate()
            process.wait(30)
