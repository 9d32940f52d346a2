"""Chromium and Firefox as they are installed, headless, each driven by its own automation.

They listen on fixed ports and contact their makers' servers, so run them only after isolate().
"""
import base64
import ctypes
import fcntl
import itertools
import json
import os
import signal
import socket
import struct
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import websocket

from harness.daemon import PATIENCE
from harness.prsctl import PINS

CLONE_NEWUSER, CLONE_NEWNET = 0x10000000, 0x40000000
SIOCSIFFLAGS, IFF_UP = 0x8914, 0x1
PAGE_PORT, UI_PORT, MARIONETTE_PORT = 9222, 9223, 2828
RETURN = 13
DOUBLE_CLICK = 0.6  # seconds; Chromium ignores a press this soon after a dialog or another press


def isolate():
    """Moves this process, which must have one thread, to a network that has only loopback."""
    uid, gid = os.geteuid(), os.getegid()
    if ctypes.CDLL(None, use_errno=True).unshare(CLONE_NEWNET | (CLONE_NEWUSER if uid else 0)):
        raise OSError(ctypes.get_errno(), "cannot make a network namespace")
    if uid:
        Path("/proc/self/setgroups").write_text("deny")
        Path("/proc/self/uid_map").write_text(f"{uid} {uid} 1")
        Path("/proc/self/gid_map").write_text(f"{gid} {gid} 1")
    with socket.socket() as probe:
        fcntl.ioctl(probe, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))


def until(what, condition):
    """The first true value of condition()."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


class Browser:
    """prefix goes before the command. Use it in a with statement."""

    def __init__(self, directory, prefix):
        directory.mkdir()
        self.numbers = itertools.count(1)
        self.process = subprocess.Popen(
            [*prefix, *self.command(directory)], stdout=sys.stderr, start_new_session=True,
            env={**os.environ, "HOME": str(directory), "TMPDIR": str(directory.parent)})

    def __enter__(self):
        try:
            self.attach()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def connect(self, port):
        def attempt():
            assert self.process.poll() is None, "the browser has exited"
            try:
                return socket.create_connection(("127.0.0.1", port), PATIENCE)
            except ConnectionRefusedError:
                return None

        return until(f"port {port}", attempt)


def named(name, root):
    """The nodes of this name in a tree of Chromium's own windows and controls."""
    nodes = [root]
    for node in nodes:
        nodes += node.get("children", [])
    return [node for node in nodes if name in node.get("attributes", [])]


class Chromium(Browser):
    """The page is driven by the DevTools protocol, and the browser's dialogs by the UI DevTools."""

    def command(self, directory):
        return ["chromium", "--headless", "--disable-gpu", "--no-first-run", "--disable-sync",
                "--disable-background-networking", "--disable-component-update",
                "--hide-scrollbars", *(["--no-sandbox"] if os.geteuid() == 0 else []),
                f"--user-data-dir={directory}", f"--remote-debugging-port={PAGE_PORT}",
                f"--enable-ui-devtools={UI_PORT}", "--allow-pre-commit-input",
                "--enable-features=ui-debug-tools-enable-synthetic-events", "about:blank"]

    def attach(self):
        def pages():
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                    f"http://127.0.0.1:{PAGE_PORT}/json", timeout=PATIENCE) as listing:
                return [each for each in json.load(listing) if each["type"] == "page"]

        link = self.connect(PAGE_PORT)
        self.page = websocket.create_connection(
            until("a page", pages)[0]["webSocketDebuggerUrl"], socket=link, suppress_origin=True)
        self.ui = websocket.create_connection(
            f"ws://127.0.0.1:{UI_PORT}/0", socket=self.connect(UI_PORT), suppress_origin=True)

    def send(self, link, method, may_fail=False, **params):
        number = next(self.numbers)
        link.send(json.dumps({"id": number, "method": method, "params": params}))
        while (answer := json.loads(link.recv())).get("id") != number:
            pass
        assert may_fail or "error" not in answer, (method, answer)
        return answer.get("result")

    def open(self, url):
        self.send(self.page, "Page.navigate", url=url)

    def evaluate(self, expression):
        result = self.send(self.page, "Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def click(self, selector):
        until("the page to take input", lambda: not self.dialogs())
        x, y = self.evaluate(f"""(element => {{
            element.scrollIntoView({{block: "center"}});
            const box = element.getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2];
        }})(document.querySelector({json.dumps(selector)}))""")
        for kind in "mousePressed", "mouseReleased":
            self.send(self.page, "Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left",
                      clickCount=1)

    def type(self, selector, text):
        self.click(selector)
        self.evaluate("document.activeElement.select()")
        self.send(self.page, "Input.insertText", text=text)

    def dialogs(self):
        root = self.send(self.ui, "DOM.getDocument")["root"]
        return named("AuthenticatorRequestDialogView", root)

    def sheet(self, name):
        """The ids of this view in the WebAuthn dialog and of the last button, if it is shown."""
        for dialog in self.dialogs():
            if (views := named(name, dialog)) and (buttons := named("MdTextButton", dialog)):
                return views[0]["nodeId"], buttons[-1]["nodeId"]

    def press(self, view, code=0, character="", may_fail=False):
        self.send(self.ui, "DOM.dispatchKeyEvent", may_fail, nodeId=view, event={
            "type": "keyPressed", "keyCode": code, "code": 0, "flags": 0,
            "key": ord(character or "\0"), "isChar": bool(character)})

    def answer(self, name, text=""):
        def gone():
            nonlocal pressed
            if (shown := self.sheet(name)) and time.monotonic() > pressed + DOUBLE_CLICK:
                self.press(shown[1], RETURN, may_fail=True)  # it may have just closed
                pressed = time.monotonic()
            return not shown

        view, _ = until(name, lambda: self.sheet(name))
        pressed = time.monotonic()
        for character in text:
            self.press(view, character=character)
        until(f"{name} to close", gone)

    def give_pin(self):
        self.answer("PinTextfield", PINS["key"])

    def take_only_account(self):
        self.answer("AuthenticatorSelectAccountSheetView")

    def screenshot(self, width, height, scheme="light"):
        self.send(self.page, "Emulation.setDeviceMetricsOverride", width=width, height=height,
                  deviceScaleFactor=1, mobile=False)
        self.send(self.page, "Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-color-scheme", "value": scheme}])
        return base64.b64decode(self.send(self.page, "Page.captureScreenshot")["data"])


class Firefox(Browser):
    """Driven by Marionette."""

    def command(self, directory):
        return ["firefox-esr", "--headless", "--marionette", "--remote-allow-system-access",
                "--no-remote", "--profile", directory]

    def attach(self):
        self.link = self.connect(MARIONETTE_PORT).makefile("rwb")
        self.receive()
        self.send("WebDriver:NewSession", unhandledPromptBehavior="ignore")
        # SendAlertText does not type into a password prompt, so the browser's own window does.
        self.send("Marionette:SetContext", value="chrome")
        self.send("WebDriver:ExecuteScript", args=[PINS["key"]], script="""
            Services.obs.addObserver(prompt => {
                prompt.Dialog.ui.password1Textbox.value = arguments[0];
            }, "common-dialog-loaded")""")
        self.send("Marionette:SetContext", value="content")

    def receive(self):
        length = b"".join(iter(lambda: self.link.read(1) or b":", b":"))
        return json.loads(self.link.read(int(length)))

    def send(self, method, unless=None, **params):
        """None if it fails with the error named in unless."""
        message = json.dumps([0, next(self.numbers), method, params]).encode()
        self.link.write(b"%d:%s" % (len(message), message))
        self.link.flush()
        _, _, error, result = self.receive()
        assert not error or error["error"] == unless, (method, error)
        return result

    def open(self, url):
        self.send("WebDriver:Navigate", url=url)

    def evaluate(self, expression):
        return self.send("WebDriver:ExecuteScript", script=f"return {expression}", args=[])["value"]

    def find(self, selector):
        found = self.send("WebDriver:FindElement", using="css selector", value=selector)
        element, = found["value"].values()
        return element

    def click(self, selector):
        self.send("WebDriver:ElementClick", id=self.find(selector))

    def type(self, selector, text):
        self.send("WebDriver:ElementClear", id=self.find(selector))
        self.send("WebDriver:ElementSendKeys", id=self.find(selector), text=text)

    def give_pin(self):
        until("the PIN dialog", lambda: self.send("WebDriver:GetAlertText", unless="no such alert"))
        self.send("WebDriver:AcceptAlert")

    def take_only_account(self):
        """Firefox asks only when there are several."""
