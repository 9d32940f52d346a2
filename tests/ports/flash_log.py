"""Reads the flash of a SmallKey, as ext/ports/flash/log.h describes it."""
import struct

PAGE_SIZE, UNIT = 2048, 8
ERASED, MOVED, FIRST, COMMIT = 1, 2, 4, 8


def _head(page, offset):
    head, check = struct.unpack_from(">II", page.ljust(PAGE_SIZE + UNIT), offset)
    return head if head ^ check == 0xffffffff else None


def cost(name, value):
    return UNIT + -(-(len(name) + len(value or b"")) // UNIT) * UNIT


def _chunks(key):
    flash = (key.state / "flash").read_bytes()
    pages = [flash[start:start + PAGE_SIZE] for start in range(0, len(flash), PAGE_SIZE)]
    newest, used = divmod(max(_head(page, 0) and _head(page, UNIT) or 0 for page in pages), 256)
    for sequence in range(newest - used + 1, newest + 1):
        page, offset = pages[sequence % len(pages)], 2 * UNIT
        while (head := _head(page, offset)) is not None:
            flags, name_len, value_len = struct.unpack(">BBH", head.to_bytes(4, "big"))
            name, value = struct.unpack_from(f"{name_len}s{value_len}s", page, offset + UNIT)
            yield flags, name, None if flags & ERASED else value
            offset += cost(name, value)


def history(key):
    """After each chunk, the committed values and the open changes. An erasure's value is None."""
    committed, changes = {}, {}
    for flags, name, value in _chunks(key):
        if flags & COMMIT:
            committed.update(changes)
        if flags & (COMMIT | FIRST):
            changes = {}
        if name:
            (committed if flags & MOVED else changes)[name] = value
        committed = {name: value for name, value in committed.items() if value is not None}
        yield committed, changes


def stored(key):
    return [{}, *(committed for committed, _ in history(key))][-1]
