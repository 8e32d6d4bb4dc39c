"""The python-can baseline: a process that does nothing but swing servo drive 1 at 1 kHz, on absolute deadlines."""
import math
import struct
import sys
import time

import can

PERIOD = 0.001

with can.Bus(interface="slcan", channel=sys.argv[1], bitrate=1000000, sleep_after_open=0) as bus:
    start = time.monotonic()
    tick = 0
    while True:
        tick += 1
        wait = start + tick * PERIOD - time.monotonic()
        if wait > 0:
            time.sleep(wait)
        degrees = 2.5 * (1 - math.cos(math.pi * tick * PERIOD))
        bus.send(can.Message(arbitration_id=0x401, data=struct.pack(">i", round(degrees * 10000))))
        # Feedback is read after the setpoint has gone, and only when there is some, so that it delays nothing.
        if bus.serialPortOrig.in_waiting:
            bus.recv(0)
