"""Reaches into what the programs have stored."""
import copy
import shutil
import sqlite3
from contextlib import closing

from harness.daemon import PATIENCE


def sql(path, statement, *values):
    """Runs and commits one statement on an SQLite file, and gives its rows."""
    with closing(sqlite3.connect(path, timeout=PATIENCE)) as db, db:
        return db.execute(statement, values).fetchall()


class Snapshot:
    """A computer's home, the state of idle devices, and the accounts of sites, as they are now."""

    def __init__(self, computer, devices, sites):
        self._devices = devices
        self._accounts = {site: copy.deepcopy(site.accounts) for site in sites}
        self._directories = [computer.home, *(device.state for device in devices)]
        for directory in self._directories:
            shutil.copytree(directory, f"{directory}.saved")

    def restore_sites(self):
        for site, accounts in self._accounts.items():
            site.accounts = copy.deepcopy(accounts)

    def restore(self):
        """Kills the devices, and leaves it to the caller to start them."""
        for device in self._devices:
            device.kill()
        for directory in self._directories:
            shutil.rmtree(directory)
            shutil.copytree(f"{directory}.saved", directory)
        self.restore_sites()
