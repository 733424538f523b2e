"""A board with an emulated plant, in lockstep. It needs only docs/reference/serial.md and pyserial.

Usage: python3 board.py PORT
"""

import math
import struct
import sys
import time
import zlib
from typing import Any

import serial

HELLO, SETUP, MODEL_ROW, SENSOR, START, STOP, COMMAND = range(1, 8)
IDENTITY, REPLY, MEASUREMENT = range(0x81, 0x84)
ACCEPTED, NO_SESSION, SIZE, _, UNSUPPORTED, _, INCOMPLETE = range(7)
# The letters of `struct`, and v for a vec.
LAYOUTS = {
    HELLO: "",
    SETUP: "IIBBBBBQHvvvvvvvv",
    MODEL_ROW: "IBffvv",
    SENSOR: "IBff",
    START: "I",
    STOP: "I",
    COMMAND: "IIvv",
    IDENTITY: "IIBBBBB",
    REPLY: "IHB",
    MEASUREMENT: "IIvvBIHHH",
}


def cobs_encode(data: bytes) -> bytes:
    out = b""
    for piece in data.split(b"\0"):
        while len(piece) >= 254:
            out, piece = out + b"\xff" + piece[:254], piece[254:]
        out += bytes([len(piece) + 1]) + piece
    return out


def cobs_decode(data: bytes) -> bytes:
    out = b""
    while data:
        code = data[0]
        if code > len(data):
            raise ValueError("not COBS")
        out, data = out + data[1:code], data[code:]
        if data and code != 0xFF:
            out += b"\0"
    return out


def pack(layout: str, fields: tuple[Any, ...]) -> bytes:
    return b"".join(
        struct.pack(f"<B{len(field)}f", len(field), *field)
        if letter == "v"
        else struct.pack("<" + letter, field)
        for letter, field in zip(layout, fields)
    )


def unpack(layout: str, data: bytes) -> list[Any]:
    fields = []
    for letter in layout:
        form = f"<x{data[0]}f" if letter == "v" else "<" + letter
        values = struct.unpack_from(form, data)
        fields.append(values if letter == "v" else values[0])
        data = data[struct.calcsize(form) :]
    return fields


class Session:
    def __init__(self, setup: list[Any]) -> None:
        self.id, self.fingerprint, self.mode, self.plant = setup[:4]
        self.states, self.inputs, _, _, self.repeat_ms = setup[4:9]
        self.limits = list(zip(*setup[9:13]))
        self.applied = setup[14]
        self.rows: dict[int, tuple[float, list[float]]] = {}
        self.state = [0.0] * self.states
        self.tick = self.source = 0
        self.running = False

    def load(self, index: int, initial: float, offset: float, a: Any, b: Any) -> int:
        if index >= self.states or (len(a), len(b)) != (self.states, self.inputs):
            return SIZE
        if not self.running:
            self.state[index], self.rows[index] = initial, (offset, [*a, *b])
        return ACCEPTED

    def obey(self, tick: int, wanted: list[float]) -> bool:
        fits = len(wanted) == self.inputs and all(map(math.isfinite, wanted))
        if tick != self.tick or not fits:
            return False
        self.applied = [
            min(max(min(max(u, last + down), last + up), low), high)
            for u, last, (low, high, down, up) in zip(wanted, self.applied, self.limits)
        ]
        values = self.state + self.applied
        self.state = [
            offset + sum(gain * value for gain, value in zip(gains, values))
            for _, (offset, gains) in sorted(self.rows.items())
        ]
        self.tick, self.source = (tick + 1) % 2**32, 1
        return True


class Board:
    def __init__(self, port: serial.Serial) -> None:
        self.port = port
        self.session: Session | None = None
        self.last_frame = b""
        self.sequence = self.damaged = self.ignored = 0
        self.repeat_at = 0.0

    def run(self) -> None:
        self.identify()
        pending = b""
        while True:
            pending += self.port.read(self.port.in_waiting or 1)
            *frames, pending = pending.split(b"\0")
            for frame in filter(None, frames):
                try:
                    self.receive(cobs_decode(frame))
                except (ValueError, IndexError, struct.error):
                    self.damaged = (self.damaged + 1) % 2**16
            if time.monotonic() >= self.repeat_at:
                self.measure()

    def send(self, kind: int, *fields: Any) -> None:
        body = pack("BBH" + LAYOUTS[kind], (1, kind, self.sequence, *fields))
        body += struct.pack("<I", zlib.crc32(body))
        self.port.write(b"\0" + cobs_encode(body) + b"\0")
        self.sequence = (self.sequence + 1) % 2**16

    def receive(self, frame: bytes) -> None:
        content, crc = frame[:-4], int.from_bytes(frame[-4:], "little")
        if zlib.crc32(content) != crc:
            raise ValueError("wrong CRC")
        version, kind, sequence = unpack("BBH", content)
        is_copy, self.last_frame = frame == self.last_frame, frame
        if is_copy:
            return
        if version != 1 or kind == HELLO:
            self.identify()
        elif kind == COMMAND:
            self.command(*unpack(LAYOUTS[kind], content[4:])[:3])
        elif SETUP <= kind <= STOP:
            fields = unpack(LAYOUTS[kind], content[4:])
            self.send(REPLY, fields[0], sequence, self.request(kind, fields))

    def request(self, kind: int, fields: list[Any]) -> int:
        session = self.session
        if session is None or session.id != fields[0]:
            if kind != SETUP:
                return NO_SESSION
            session = Session(fields)
            if (session.mode, session.plant) != (1, 0):
                return UNSUPPORTED
            self.session = session
        elif kind == MODEL_ROW:
            return session.load(*fields[1:])
        elif kind == SENSOR:
            return UNSUPPORTED
        elif kind == START:
            if len(session.rows) < session.states:
                return INCOMPLETE
            session.running = True
        elif kind == STOP:
            self.session = None
        return ACCEPTED

    def command(self, session: int, tick: int, wanted: list[float]) -> None:
        if not (self.session and self.session.running and self.session.id == session):
            self.identify()
        elif self.session.obey(tick, wanted):
            self.measure()
        else:
            self.ignored = (self.ignored + 1) % 2**16

    def identify(self) -> None:
        it = self.session
        running = (it.id, it.fingerprint) if it and it.running else (0, 0)
        self.send(IDENTITY, *running, 16, 8, 0, 0, 16)

    def measure(self) -> None:
        it = self.session
        if it and it.running:
            tick = (it.id, it.tick, it.state, it.applied, it.source)
            self.send(MEASUREMENT, *tick, 0, self.damaged, self.ignored, 0)
            self.repeat_at = time.monotonic() + it.repeat_ms / 1000


if __name__ == "__main__":
    Board(serial.Serial(sys.argv[1], 115_200, timeout=0.01)).run()
