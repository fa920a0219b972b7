"""Telling a chart that microsim drew from any other file.

A chart carries a mark. Those of version 0.1.0 have none, and are known by what they show.
"""

import re
import struct
import zlib
from pathlib import Path

import numpy as np

_MARK = b"microsim chart"
_COMMENT = b"<!-- " + _MARK + b" -->"
_HEAD_BYTES = 512
_LARGEST_BYTES = 200_000_000  # of a file, or of its pixels

_PNG = b"\x89PNG\r\n\x1a\n"
_PNG_HEADER_BYTES = 33
# What follows the size in a PNG of vl-convert: 8-bit RGBA, its resolution, and one block of pixels.
_UNMARKED_PNG = re.compile(
    re.escape(_PNG) + rb"\0\0\0\rIHDR(.{8})\x08\x06\0\0\0.{4}\0\0\0\tpHYs.{13}.{4}IDAT", re.DOTALL
)
_DIFFERENCES_FROM_LEFT = 1  # the PNG filter of each of its rows
# A chart had all the colours of one set: a grid with a line, or one end of the heat map's range.
_UNMARKED_COLOURS = ({0xECECEC, 0x0072B2}, {0xECECEC, 0x767676}, {0xF0954A}, {0x56A4D9})
_UNMARKED_TEXT = re.compile(
    rb'<svg xmlns="[^>]* class="marks" |<!DOCTYPE html>\s*<html>\s*<head>[^#]*#vis\.vega-embed '
)
_UNMARKED_CAPTIONS = (b"Against the reference age (%)", b"Years of insurance", b"Contribution rate (t)")


def marked(chart: bytes) -> bytes:
    """The same PNG, SVG or HTML, with a mark that no viewer shows."""
    if not chart.startswith(_PNG):
        return chart.replace(b">", b">" + _COMMENT, 1)
    text = b"Software\0" + _MARK
    chunk = struct.pack(">I", len(text)) + b"tEXt" + text + struct.pack(">I", zlib.crc32(b"tEXt" + text))
    return chart[:_PNG_HEADER_BYTES] + chunk + chart[_PNG_HEADER_BYTES:]


def is_chart(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        if head.partition(b">")[2].startswith(_COMMENT) or (head.startswith(_PNG) and _MARK in head):
            return True
        if _UNMARKED_TEXT.match(head):
            text = file.read(_LARGEST_BYTES)
            return any(caption in text for caption in _UNMARKED_CAPTIONS)
        if png := _UNMARKED_PNG.match(head):
            file.seek(png.end())
            colours = _colours(file.read(_LARGEST_BYTES), *struct.unpack(">II", png[1]))
            return any(known <= colours for known in _UNMARKED_COLOURS)
    return False


def _colours(compressed: bytes, width: int, height: int) -> set[int]:
    """Empty for an image that is damaged, or stored otherwise than ours."""
    try:
        content = zlib.decompressobj().decompress(compressed, _LARGEST_BYTES)
        rows = np.frombuffer(content, np.uint8).reshape(height, 1 + 4 * width)
    except (zlib.error, ValueError):
        return set()
    if (rows[:, 0] != _DIFFERENCES_FROM_LEFT).any():
        return set()
    pixels = rows[:, 1:].reshape(height, width, 4).cumsum(axis=1, dtype=np.uint8)
    return set(np.unique(pixels.view(">u4") >> 8).tolist())
