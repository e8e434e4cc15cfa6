"""A cable with a delay, between two network devices: delay.py DEVICE DEVICE MILLISECONDS.

The kernel's netem would do the same, but many sandboxes lack it.
"""

import asyncio
import contextlib
import socket
import sys

ALL_PROTOCOLS = 3
SOL_PACKET = 263
# Each frame then says which of its checksums and segments are still to be made.
PACKET_VNET_HDR = 15
SO_RCVBUFFORCE = 33


def tap(device):
    end = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    end.setsockopt(SOL_PACKET, PACKET_VNET_HDR, 1)
    end.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 2**25)
    end.bind((device, ALL_PROTOCOLS))
    return end


def deliver(end, frame):
    # A link that is down loses it.
    with contextlib.suppress(OSError):
        end.send(frame)


def main(first, second, milliseconds):
    loop = asyncio.new_event_loop()

    def forward(source, target):
        with contextlib.suppress(OSError):
            loop.call_later(float(milliseconds) / 1000, deliver, target, source.recv(2**17))

    ends = [tap(first), tap(second)]
    for source, target in (ends, reversed(ends)):
        loop.add_reader(source, forward, source, target)
    loop.run_forever()


main(*sys.argv[1:])
