"""Every kind of PNG gives the colours that were put into it, or is refused with the cause."""

import random
import struct
import zlib

import pytest

from verify import InputError, bound, load

GREY, RGB, INDEXED, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6
PASSES = ["16462646", "77777777", "56565656", "77777777", "36463646", "77777777", "56565656", "77777777"]
"""The pass of Adam7 that each pixel of an 8 × 8 block belongs to, as the standard draws it."""


def chunk(kind, body=b""):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def scanlines(rows, depth, interlaced):
    if interlaced:
        rows = [
            [pixel for x, pixel in enumerate(row) if PASSES[y % 8][x % 8] == number]
            for number in "1234567"
            for y, row in enumerate(rows)
        ]
    for row in filter(None, rows):
        bits = "".join(f"{sample:0{depth}b}" for pixel in row for sample in pixel)
        bits += "0" * (-len(bits) % 8)
        yield b"\0" + int(bits, 2).to_bytes(len(bits) // 8)


def png(rows, kind=GREY, depth=8, *, before=b"", after=b"", interlaced=False, height=None, packed=bytes):
    size = len(rows[0]), len(rows) if height is None else height
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", *size, depth, kind, 0, 0, interlaced))
    data = packed(zlib.compress(b"".join(scanlines(rows, depth, interlaced))))
    pixels = chunk(b"IDAT", data[:5]) + chunk(b"IDAT", data[5:])
    return b"\x89PNG\r\n\x1a\n" + header + before + pixels + after + chunk(b"IEND")


def key(*samples):
    return chunk(b"tRNS", struct.pack(f">{len(samples)}H", *samples))


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "a.png").write_bytes(content)
        return load(tmp_path / "a.png")

    return read


@pytest.mark.parametrize(("depth", "step"), [(2, 1), (4, 5), (8, 85)])
def test_a_transparent_grey_is_no_setpoint(read, depth, step):
    problem = read(png([[(level * step,) for level in range(4)]], GREY, depth, before=key(step)))
    assert "Passed over as transparent: #55555500." in problem.notes
    assert bound(problem).bound_squared == 3 * 85**2  # 147.2, where all four greys give 73.6


@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize("keyed", [False, True])
@pytest.mark.parametrize(
    ("kind", "depth"),
    [*((k, d) for k in (GREY, INDEXED) for d in (1, 2, 4, 8)), (RGB, 8), (GREY_ALPHA, 8), (RGBA, 8)],
)
def test_the_opaque_colours_come_back(read, kind, depth, keyed, interlaced):
    chance, top = random.Random(f"{kind} {depth}"), 2**depth - 1
    for width, height in [(2, 1), (1, 2), (3, 5), (9, 10)]:
        levels = chance.sample(range(top + 1), min(top + 1, 4, width * height))
        colour = {v: (v * 255 // top,) * 3 if kind in (GREY, GREY_ALPHA) else (v, 7, 255 - v) for v in levels}
        hidden = levels[0] if keyed else None
        alpha = {v: 0 if v == hidden else 255 for v in levels}
        pixel, before = {v: (v,) for v in levels}, b""
        if kind == INDEXED:
            pixel = {v: (slot,) for slot, v in enumerate(levels)}
            before = chunk(b"PLTE", b"".join(map(bytes, colour.values()))) + keyed * chunk(b"tRNS", b"\0")
        elif kind in (GREY_ALPHA, RGBA):
            pixel = {v: (*(colour[v] if kind == RGBA else [v]), alpha[v]) for v in levels}
        else:
            pixel = colour if kind == RGB else pixel
            before = keyed * key(*pixel[levels[0]])
        cells = levels + chance.choices(levels, k=width * height - len(levels))
        rows = [[pixel[v] for v in cells[y * width : (y + 1) * width]] for y in range(height)]
        problem = read(png(rows, kind, depth, before=before, interlaced=interlaced))
        assert set(problem.sets[0].points) == {colour[v] for v in levels if v != hidden}


TWO = [[(1,), (0,)], [(1,), (1,)]]
TABLE = chunk(b"PLTE", bytes([0, 0, 0, 9, 9, 9]))
FRAME = chunk(b"fcTL", struct.pack(">IIIIIHHBB", 0, 2, 2, 0, 0, 1, 1, 0, 0))
WHOLE = png(TWO)


@pytest.mark.parametrize(
    ("content", "greys"),
    [
        (png(TWO, GREY, 1, before=key(255)), {0}),  # only the bits of its depth count
        (png(TWO, before=key(5)), {0, 1}),
        (png(TWO, INDEXED, before=TABLE + chunk(b"tRNS", b"\xff\x80")), {0}),
        (png(TWO, INDEXED, before=TABLE + chunk(b"tRNS")), {0, 9}),
        (png([[(4, 4, 4)]], RGB, before=TABLE), {4}),  # a suggested palette
        (png(TWO, before=chunk(b"acTL", struct.pack(">II", 1, 0)) + FRAME), {0, 1}),
        (png(TWO, before=chunk(b"zTXt", b"Title\0\7damaged")) + b"trailer", {0, 1}),
    ],
    ids=lambda _: "",
)
def test_rare_forms(read, content, greys):
    assert set(read(content).sets[0].points) == {(grey,) * 3 for grey in greys}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (png(TWO, INDEXED, before=TABLE + chunk(b"tRNS", b"\xff\xff\0")), "of 3 slots, but it has 2"),
        (png(TWO, height=3), "rows of its 2 × 3 pixels are missing"),
        (png(TWO, height=3, interlaced=True), "are missing"),
        (png(TWO, height=1), "more than its 2 × 1 pixels"),
        (png(TWO, height=0), "no pixels"),
        (png(TWO, height=2**30), "the picture"),
        (png(TWO, packed=lambda data: data[:-4]), "pixels are cut short"),
        (png(TWO, packed=lambda data: data[:-1] + b"!"), "cannot be unpacked"),
        (png(TWO, packed=lambda _: zlib.compress(b"\0\1\1\7\1\1")), "not a whole PNG"),  # no such filter
        (png([[(2,)]], INDEXED, 2, before=TABLE), "uses slot 2, but its colour table has 2"),
        (png(TWO, INDEXED), "no table"),
        (png(TWO, INDEXED, before=chunk(b"PLTE", bytes(7))), "no table"),
        (png(TWO, INDEXED, before=TABLE * 2), "PLTE chunk is repeated"),
        (png(TWO, after=key(1)), "comes after the pixels"),
        (png(TWO, before=key(1, 1, 1)), "does not fit"),
        (png([[(1, 255)]], GREY_ALPHA, before=key(1, 1)), "does not fit"),
        (png([[(1,)]], before=key(1)), "has none that is"),
        (png([[(1, 1, 1)]], RGB, 4), "no kind of picture"),
        (png(TWO, 5), "no kind of picture"),
        *((png([[(257,) * n]], k, 16), "16 bits") for k, n in [(0, 1), (2, 3), (4, 2), (6, 4)]),
        (png(TWO, after=FRAME + chunk(b"fdAT", bytes(4))), "animated"),
        (png(TWO, before=chunk(b"CgBI", bytes(4))), "CgBI"),
        (WHOLE[:-13] + b"!" + WHOLE[-12:], "checksum of its IDAT chunk"),
        (WHOLE[:8] + WHOLE[33:], "no header"),
        (WHOLE.replace(b"\r\n", b"\n", 1), "signature"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_no_cut_and_no_changed_byte_goes_unnoticed(read):
    whole = png(TWO, INDEXED, before=TABLE + chunk(b"tRNS", b"\0"))
    for at in range(4, len(whole)):
        for content in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            with pytest.raises(InputError, match="not a whole PNG"):
                read(content)
