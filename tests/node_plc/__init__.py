"""Two PLCs on another OPC UA stack, with physics and a record of their own."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from adapters.system.ports import free_port

HERE = Path(__file__).parent


class NodePlc:
    """`with NodePlc(tmp_path) as plc:` serves site.toml's tags; afterwards, `plc.record`."""

    def __init__(self, folder, speed=1, **options):
        if not (shutil.which("node") and (HERE / "node_modules").is_dir()):
            pytest.skip("needs Node, and `npm install --no-package-lock` in tests/node_plc")
        port = free_port()
        self._folder = folder
        self._site = (HERE / "site.toml").read_text().replace(":4840", f":{port}")
        self.certificate = folder / "server" / "own" / "certs" / "certificate.pem"
        self._command = ["node", HERE / "plc.js", str(port), str(speed), folder]
        self._command.append(json.dumps(options, default=str))

    def write_site(self, more="", **crane):
        """The site file, with further tables, and further settings for both cranes."""
        crane = {"timeout_s": 20, "stale_s": 20} | crane
        keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in crane.items())
        path = self._folder / "site.toml"
        path.write_text(self._site.replace("namespace =", f"{keys}namespace =") + more)
        return path

    def __enter__(self):
        self._process = subprocess.Popen(
            self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        assert "ready\n" in self._process.stdout, "the PLC did not start"
        return self

    def __exit__(self, *_):
        output, _ = self._process.communicate(timeout=60)
        self.record = json.loads(output.splitlines()[-1])
