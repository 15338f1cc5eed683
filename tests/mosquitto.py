"""A real Mosquitto on a free loopback port."""

import getpass
import os
import shutil
import socket
import subprocess
import time

import pytest

from adapters.system.ports import free_port


def program(name):
    """The path of one of Mosquitto's programs. Without it, the test is skipped."""
    path = shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if path is None:
        pytest.skip(f"{name} is not installed (apt install mosquitto)")
    return path


def write_passwords(path, passwords):
    """A password file, from a dictionary of user names and their passwords."""
    path.write_text("".join(f"{user}:{password}\n" for user, password in passwords.items()))
    path.chmod(0o600)
    subprocess.run([program("mosquitto_passwd"), "-U", path], check=True)
    return path


class Mosquitto:
    """`with Mosquitto(tmp_path) as broker:` serves at `broker.url`.

    `config` follows the line that opens the listener. Sessions and retained messages outlive a
    restart if it says `persistence true`.
    """

    def __init__(self, folder, config="allow_anonymous true"):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.log = folder / "mosquitto.log"
        self._config = folder / "mosquitto.conf"
        self._config.write_text(
            f"user {getpass.getuser()}\n"  # else root becomes a user who cannot read the folder
            f"persistence_location {folder}/\n"
            "set_tcp_nodelay true\n"
            f"listener {self.port} 127.0.0.1\n"
            f"{config}\n"
        )
        self._process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        with self.log.open("a") as log:
            command = [program("mosquitto"), "-c", self._config]
            self._process = subprocess.Popen(command, stdout=log, stderr=log)
        deadline = time.monotonic() + 30
        while not self._listens():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.stop(kill=True)
                pytest.fail(f"Mosquitto did not start:\n{self.log.read_text()}")
            time.sleep(0.01)

    def stop(self, kill=False):
        """A broker that is killed saves nothing."""
        if process := self._process:
            self._process = None
            process.kill() if kill else process.terminate()
            process.wait()

    def restart(self):
        self.stop()
        self.start()

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0
