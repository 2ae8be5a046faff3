"""A real Dask scheduler and worker processes on loopback, started as deploy/cluster does, with TLS."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import dask.config
import yaml
from distributed import Client

from tests.support.plugins import wait_until
from tests.support.servers import free_port

DEPLOY = Path(__file__).parents[2] / "deploy/cluster"


class Cluster:
    def __init__(self, folder):
        self._folder, self._port, self._processes = folder, free_port(), []
        self.address = f"tls://127.0.0.1:{self._port}"
        self.config = folder / "dask.yaml"
        subprocess.run([DEPLOY / "certificates.sh", folder], check=True, capture_output=True)
        self.config.write_text((DEPLOY / "dask.yaml").read_text().replace("/etc/erpplan/tls", str(folder)))
        self.scheduler = self._start("scheduler", {"8786": str(self._port)}, [], {})

    def add_worker(self, name, **environment):
        words = {"${SCHEDULER}": self.address, "%H": name}
        return self._start("worker", words, ["--nthreads", "1", "--dashboard-address", "127.0.0.1:0"], environment)

    def trusted(self):
        """Inside, this process has the host's certificate."""
        tls = yaml.safe_load(self.config.read_text())["distributed"]["comm"]["tls"]
        return dask.config.set({f"distributed.comm.tls.{key}": value for key, value in tls.items()})

    def wait_for(self, count):
        with self.trusted(), Client(self.address, timeout=120, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == count)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._processes:
            process.kill()
            process.wait()

    def _start(self, role, words, flags, environment):
        line = re.search(r"^ExecStart=(.*)", (DEPLOY / f"erpplan-{role}.service").read_text(), re.MULTILINE)[1]
        _, *arguments = (words.get(word, word) for word in shlex.split(line))
        command = [Path(sys.executable).with_name("dask"), *arguments, "--host", "127.0.0.1", *flags]
        own = {"DASK_CONFIG": str(self.config), "DASK_TEMPORARY_DIRECTORY": str(self._folder), **environment}
        with (self._folder / f"{role}.log").open("a") as log:
            self._processes.append(subprocess.Popen(command, env=os.environ | own, stdout=log, stderr=log))
        return self._processes[-1]
