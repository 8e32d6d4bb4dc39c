"""python-can on a serial port. Frames such as 001#FF are sent from stdin, and those received are printed."""

import sys
import threading

import can

interface, channel, bitrate, frame_type = sys.argv[1:]
options = {"sleep_after_open": 0} if interface == "slcan" else {"frame_type": frame_type, "timeout": 10}
bus = can.Bus(interface=interface, channel=channel, bitrate=int(bitrate), **options)


def receive():
    while True:
        message = bus.recv()
        digits = 8 if message.is_extended_id else 3
        print(f"{message.arbitration_id:0{digits}X}#{message.data.hex().upper()}", flush=True)


threading.Thread(target=receive, daemon=True).start()
print("ready", flush=True)
for line in sys.stdin:
    identifier, data = line.strip().split("#")
    extended = len(identifier) == 8
    bus.send(can.Message(arbitration_id=int(identifier, 16), is_extended_id=extended, data=bytes.fromhex(data)))
