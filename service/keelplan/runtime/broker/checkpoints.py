"""A partition's state on the compacted topic: a record for each fleet, and a manifest.

A fleet's record is a line of JSON, then its journal, deflated: the snapshot and each event since, a line each.
"""

import zlib
from typing import NamedTuple

from pydantic import ValidationError
from pydantic_core import from_json

from keelplan.domain.base import InputError, Model
from keelplan.runtime.broker.records import Outgoing
from keelplan.runtime.core import Journal
from keelplan.runtime.envelopes import cloud_headers

FORMAT = 1
FLEET = b"fleet/"
MANIFEST = b"partition/"


class _Head(Model):
    format: int
    offset: int  # Every record of the events partition before this one is accounted for.
    fleets: dict[str, int] | None = None  # in a manifest: the offset of each fleet's record


class SavedFleet(NamedTuple):
    offset: int  # of the first record that it has not seen
    saved_at: int
    snapshot: bytes
    tail: list[bytes]


class Checkpoint(NamedTuple):
    offset: int | None  # where to read on from; None for the start of the log
    fleets: dict[str, SavedFleet]


def fleet_record(partition: int, name: str, offset: int, journal: Journal) -> Outgoing:
    lines = [journal.snapshot, *(raw.replace(b"\n", b" ") for raw in journal.tail)]
    body = zlib.compress(b"\n".join(lines), 1)
    return _record(partition, FLEET + name.encode(), _Head(format=FORMAT, offset=offset), body)


def manifest_record(partition: int, offset: int, fleets: dict[str, int]) -> Outgoing:
    return _record(partition, MANIFEST + b"%d" % partition, _Head(format=FORMAT, offset=offset, fleets=fleets), b"")


def _record(partition: int, key: bytes, head: _Head, body: bytes) -> Outgoing:
    headers = cloud_headers(f"{key.decode()}@{head.offset}", "state", None, None, "application/octet-stream")
    return Outgoing("state", key, head.model_dump_json(exclude_none=True).encode() + b"\n" + body, headers, partition)


def read_checkpoint(partition: int, records: dict[bytes, bytes]) -> Checkpoint:
    """A worker that has lost the partition may still write an older record. The manifest shows that up."""
    manifest_key = MANIFEST + b"%d" % partition
    manifest = None
    listed: dict[str, int] = {}
    if manifest_key in records:
        manifest, _ = _parts(manifest_key, records[manifest_key])
        listed = manifest.fleets or {}
    fleets = {}
    for key, value in records.items():
        if not key.startswith(FLEET):
            continue
        name = key.removeprefix(FLEET).decode()
        head, (snapshot, *tail) = _parts(key, value)
        offset = head.offset
        if manifest and head.offset >= listed.get(name, 0):
            offset = max(offset, manifest.offset)
        fleets[name] = SavedFleet(offset, head.offset, snapshot, tail)
    for name in listed:
        if name not in fleets:
            raise InputError(f"the state of fleet {name!r} is missing; the state topic must be compacted, not expired")
    if manifest is None:
        return Checkpoint(None, fleets)
    return Checkpoint(min([manifest.offset, *(fleet.offset for fleet in fleets.values())]), fleets)


def _parts(key: bytes, value: bytes) -> tuple[_Head, list[bytes]]:
    line, _, body = value.partition(b"\n")
    try:
        version = from_json(line)["format"]
        if version > FORMAT:
            raise InputError(f"{key.decode()} has format {version}, and this keelplan reads up to {FORMAT}; upgrade it")
        head = _Head.model_validate_json(line)
        journal = zlib.decompress(body) if body else b""
        return head, journal.split(b"\n")
    except (ValueError, ValidationError, KeyError, TypeError, zlib.error):
        raise InputError(f"the state record {key.decode(errors='replace')} is damaged") from None
