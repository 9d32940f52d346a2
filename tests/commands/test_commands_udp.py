"""The commands reach a firmware's simulator over UDP."""
import select
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

from harness.commands import get_assertion, make_credential, run

pytestmark = pytest.mark.long

REPLY_ADDRESS = ("127.0.0.1", 7112)


class Simulator:
    """A prs-key behind a UDP port. Replies go to reply_to, or else to the last sender."""

    def __init__(self, key=None, reply_to=None, alter=lambda report: report):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.path = f"udp:127.0.0.1:{self.socket.getsockname()[1]}"
        self._stop, self._stopped = socket.socketpair()
        self._thread = threading.Thread(target=self._serve, args=(key, reply_to, alter),
                                        daemon=True)
        self._thread.start()

    def _serve(self, key, reply_to, alter):
        device = key and key.connect().socket
        sources, sender = [self._stopped, *([self.socket, device] if key else [])], None
        while self._stopped not in (ready := select.select(sources, [], [])[0]):
            if self.socket in ready:
                report, sender = self.socket.recvfrom(100)
                device.send(report)
            if device in ready:
                self.socket.sendto(alter(device.recv(100)), reply_to or sender)

    def close(self):
        self._stop.close()
        self._thread.join()
        self._stopped.close()
        self.socket.close()


@pytest.fixture
def simulator(make_key):
    """Depends on make_key so that each simulator is closed before the key behind it."""
    with ExitStack() as cleanup:
        yield lambda *args, **options: cleanup.enter_context(closing(Simulator(*args, **options)))


@pytest.mark.parametrize("reply_to", [REPLY_ADDRESS, None], ids=["fixed port", "sender"])
def test_two_simulators_pair_register_and_log_in(simulator, key, backup, computer, reply_to):
    device = simulator(key, reply_to)
    run("prsctl", "setup", "--key", device, "--backup", simulator(backup, reply_to), "--pool", 2,
        "--yes", pin="1234", env=computer.env)
    made = make_credential(device, "example.org", b"user", b"{}", "-x", pin="1234",
                           env=computer.env)
    assert get_assertion(device, "example.org", made.id, b"{}").signature
    assert b"prsRecovery" in run("prs-token", "-I", device).stdout


def test_commands_take_turns_at_one_simulator(simulator, key):
    device = simulator(key, REPLY_ADDRESS)
    with ThreadPoolExecutor(4) as pool:
        outputs = set(pool.map(lambda _: run("prs-token", "-I", device).stdout, range(4)))
    assert len(outputs) == 1


@pytest.mark.parametrize("address", [
    "", "127.0.0.1", "127.0.0.1:", "127.0.0.1:0", "127.0.0.1:65536", "127.0.0.1:-1",
    "127.0.0.1:7112", "127.0.0.1:99999999999999999999", "127.0.0.1:{}x", "127.0.0.1: {}",
    "127.0.0.1:+{}", "127.0.0.2:{}", "127.0.0.10:{}", "localhost:{}", "{}"])
def test_only_a_port_of_the_loopback_address_is_opened(simulator, address):
    device = simulator()
    result = run("prs-token", "-I", "udp:" + address.format(device.socket.getsockname()[1]),
                 check=False)
    assert result.returncode == 1 and "is named udp:127.0.0.1:PORT" in result.stderr
    assert not select.select([device.socket], [], [], 0)[0]


def test_port_where_nothing_listens_is_reported(simulator):
    device = simulator()
    # Connected to itself, it keeps the port from other tests and refuses every other sender.
    device.socket.connect(device.socket.getsockname())
    result = run("prs-token", "-I", device, check=False)
    assert result.returncode == 1 and "Check that the simulator is running" in result.stderr


def test_silent_simulator_is_given_up_with_the_convention_explained(simulator):
    result = run("prs-token", "-I", simulator(), check=False)
    assert result.returncode == 1 and "timed out" in result.stderr and "7112" in result.stderr


@pytest.mark.parametrize("length", [0, 63, 65])
def test_datagram_that_is_not_one_report_is_refused(simulator, key, length):
    device = simulator(key, alter=lambda report: (report + b"\0")[:length])
    result = run("prs-token", "-I", device, check=False)
    assert result.returncode == 1 and "Protocol error" in result.stderr
