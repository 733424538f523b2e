"""Prints a recording's ticks as CSV. The file holds its own schema.

pip install mcap mcap-protobuf-support
python read_recording.py run.mcap
"""

import struct
import sys

from mcap.exceptions import McapError
from mcap.reader import NonSeekingReader
from mcap_protobuf.decoder import DecoderFactory


def main(path: str) -> None:
    with open(path, "rb") as file:
        # A live or killed recording has no index yet, so read it as a stream.
        reader = NonSeekingReader(
            file, validate_crcs=True, decoder_factories=[DecoderFactory()]
        )
        print("tick,first_input,total_ns")
        try:
            for *_, record in reader.iter_decoded_messages(log_time_order=False):
                if record.HasField("tick"):
                    command, timing = record.tick.command, record.tick.timing
                    print(command.tick, command.input[0], timing.total_ns, sep=",")
        except (McapError, struct.error, ValueError) as error:
            # What was printed is sound: each chunk has a checksum.
            print(f"{path} is unfinished or damaged here: {error!r}", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1])
