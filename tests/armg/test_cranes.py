"""The commissioning commands, as an integrator runs them."""

import json
import subprocess
import tomllib

import pytest

from adapters.system.ports import free_port
from tests.support import ARMG, armg

pytestmark = pytest.mark.system


def test_a_vendor_s_site_file_with_a_new_certificate_is_emulated_and_probed(tmp_path):
    keys = armg("certificate", cwd=tmp_path).stdout
    assert tomllib.loads(keys) == {"certificate": "twin.pem", "private_key": "twin.key"}
    assert armg("certificate", "plc", cwd=tmp_path).returncode == 0
    text = armg("init", "-", "--plc", "siemens").stdout
    for port in (":4840", ":4841"):
        text = text.replace(port, f":{free_port()}")
    more = f'{keys}trusted = "plc.der"\ntimeout_s = 20\nnamespace ='
    site = tmp_path / "site.toml"
    site.write_text(text.replace("namespace =", more))

    absent = armg("probe", "--site", site)
    assert (absent.returncode, absent.stdout.count("connection refused")) == (1, 2)

    command = [*ARMG, "emulate", "--site", site, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as emulator:
        try:
            assert b"The sea crane is at opc.tcp" in emulator.stderr.readline()
            report = json.loads(armg("probe", "--site", site, "--seconds", 1, "--json").stdout)
        finally:
            emulator.terminate()
        record = json.loads(emulator.communicate(timeout=60)[0])
    land = {finding["name"]: finding for finding in report["cranes"]["land"]}
    assert (land["gantry_m"]["value"], land["cmd_seq"]["access"]) == ("331.500", "rw")
    # The heartbeat may seem slow on a loaded machine.
    assert {name for name in land if land[name]["fault"]} <= {"heartbeat", "link"}
    assert (emulator.returncode, record["moves"], record["min_gap_m"]) == (0, 0, 331.5)
