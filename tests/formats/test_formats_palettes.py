"""Palettes in every format give the same colours, and say what they passed over."""

import io
import json
import random
import struct
import subprocess
import sys
from contextlib import suppress

import pytest
from PIL import Image

from verify import InputError, load

COLOURS = [(0, 0, 0), (250, 250, 250), (200, 20, 20)]
LEVELS = bytes(level for colour in COLOURS for level in colour)
HEX = [bytes(colour).hex() for colour in COLOURS]


def png(mode, pixels, table=None, **options):
    image = Image.new(mode, (len(pixels), 1))
    image.putdata(pixels)
    if table:
        image.putpalette(table)
    stream = io.BytesIO()
    image.save(stream, "PNG", **options)
    return stream.getvalue()


def swatch(model, *shares):
    name = "ink\0".encode("utf-16-be")
    body = struct.pack(f">H{len(name)}s4s{len(shares)}fH", 4, name, model, *shares, 2)
    return struct.pack(">HI", 1, len(body)) + body


def ase(*blocks):
    return b"ASEF" + struct.pack(">HHI", 1, 0, len(blocks)) + b"".join(blocks)


SWATCHES = [swatch(b"RGB ", *(level / 255 for level in colour)) for colour in COLOURS]
GROUP = struct.pack(">HIHH", 0xC001, 4, 1, 0), struct.pack(">HI", 0xC002, 0)
RIFF = b"RIFF\x1c\0\0\0PAL data\x10\0\0\0\0\3\3\0" + b"".join(bytes([*colour, 0]) for colour in COLOURS)
FILES = {
    "jasc.pal": "JASC-PAL\r\n0100\r\n3\r\n0 0 0\r\n250 250 250\r\n200 20 20\r\n",
    "alpha.pal": "JASC-PAL\n0100\n4\n9 9 9 0\n0 0 0 255\n250 250 250 255\n200 20 20 255",
    "riff.pal": RIFF,
    "list.json": json.dumps(HEX),
    "css.json": json.dumps(["#000", "rgb(250, 250, 250)", "#C81414ff"]),
    "colours.json": json.dumps({"name": "mine", "author": "", "colors": HEX}),
    "levels.json": json.dumps({"Palette": COLOURS}),
    "named-colours.json": json.dumps([{"name": "ink", "color": f"#{word}"} for word in HEX]),
    "channels.json": json.dumps([{"r": r, "g": g, "b": b, "a": 1} for r, g, b in COLOURS]),
    "by-name.json": json.dumps(dict(zip(("ink", "paper", "red"), HEX, strict=True))),
    "colours.toml": f"colours = {HEX}",
    "table.csv": "red,green,blue\n0,0,0\n250,250,250\n200,20,20",
    "counted.act": LEVELS.ljust(768, b"\xff") + struct.pack(">HH", 3, 0xFFFF),
    "clear.act": LEVELS.ljust(768, b"\xff") + struct.pack(">HH", 4, 3),
    "padded.act": LEVELS.ljust(768, b"\0"),
    "three.ase": ase(*SWATCHES),
    "grouped.ase": ase(GROUP[0], swatch(b"Gray", 0), *SWATCHES[1:], GROUP[1]),
    "swatch.png": png("RGB", COLOURS * 2),
    "clear.png": png("RGBA", [(9, 9, 9, 0), *((*colour, 255) for colour in COLOURS)]),
    "indexed.png": png("P", [0], LEVELS),
    "padded.png": png("P", [0, 1], LEVELS.ljust(768, b"\xff")),
    "keyed.png": png("P", [3], LEVELS + b"abc", transparency=3),
}


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(tmp_path / name)

    return read


@pytest.mark.parametrize("name", FILES)
def test_three_colours(name, read):
    problem = read(name, FILES[name])
    assert sorted(problem.sets[0].points) == sorted(COLOURS)
    assert problem.axes == ("R", "G", "B")


def test_a_picture_on_standard_input_and_colours_in_python(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FILES["indexed.png"])))
    assert load("-") == load(HEX) == load(COLOURS)


@pytest.mark.parametrize(
    ("name", "content", "count", "note"),
    [
        (
            "transparent-slot.gpl",
            "GIMP Palette\nChannels: RGBA\n#\n0 0 0 0 Clear\n10 10 10 255 Ink\n240 240 240 255 Paper\n",
            2,
            "Passed over as transparent: line 4.",
        ),
        ("half.txt", ";three\nFF101010\nFFF0F0F0\n80101010\n", 2, "Passed over as not opaque: line 4."),
        ("a.hex", "My inks\n#000\n#fff", 2, "Passed over above the colours: line 1 ('My inks')."),
        ("a.hex", "#000\n#fff\n#000000", 2, "Repeated, and counted once: line 3."),
        ("a.json", '[{"color": "#000", "deviceColor": "#111"}]', 1, "Passed over: key 'deviceColor'."),
        ("a.json", '[{"hex": "#000", "opacity": 0.5}, "#fff"]', 1, "Passed over as not opaque: colours[0]."),
        ("a.act", b"abc".ljust(768, b"\0"), 2, "the #000000 that fills slots 1 to 255 counts as a colour."),
        ("a.ase", ase(swatch(b"RGB ", 0.5, 0, 0)), 1, "Rounded to whole levels from 0 to 255: swatch 1."),
        ("a.png", FILES["padded.png"], 3, "Passed over as padding: slots 3 to 255"),
        ("a.txt", "111111\n444444", 2, "if they are hex colours, put # before each."),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_what_is_passed_over_or_assumed_is_noted(name, content, count, note, read):
    problem = read(name, content)
    assert len(problem.sets[0].points) == count
    assert note in " ".join(problem.notes)


def test_the_keys_of_a_problem_beside_colours_count():
    assert load({"colors": HEX, "prediction": "persistent"}).prediction == "persistent"
    with pytest.raises(InputError, match="did you mean 'prediction'"):
        load({"colors": HEX, "predicton": "persistent"})


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("digits.json", '["000000","444444","888888"]', '"000000" may be a number or a colour'),
        ("digits.json", '["111111","1e0100"]', '"111111" may be a number or a colour'),
        ("cmyk.pal", '"Ink"   0 0 0 100\n"Paper" 0 0 0 0\n', "line 1: this colour is CMYK"),
        ("a.pal", "JASC-PAL\n0100\n3\n0 0 0", "line 3: 3 colours are announced, but 1 follow"),
        ("a.pal", "JASC-PAL\n0 0 0", "line 1: expected a version"),
        ("a.pal", RIFF[:-2], "cut short"),
        ("a.hex", "101010ff\nffffffff", "line 1: ambiguous: 101010ff may have its alpha first or last"),
        ("a.hex", "#ff101010\n#ffffffff", "line 1: ambiguous: #ff101010 may have its alpha first or last"),
        ("a.csv", "name,hex\nink,\npaper,#fff\nred,#f00", "line 2: expected a colour"),
        ("a.csv", "set,hex\nu,#000\nv,#fff", "line 1: hex colours make one set"),
        ("a.json", '["#000", "red"]', "colours[1]: expected a colour"),
        ("a.json", '{"colors": [[0, 0, 0, 100]]}', "colors[0]: ambiguous: four numbers may be CMYK"),
        ("a.json", '{"colors": [[0, 0.5, 1]]}', "colors[0]: expected R, G and B as whole numbers"),
        ("a.json", '[{"hex": "#000", "rgb": [1, 1, 1]}]', "it gives different colours"),
        ("a.act", LEVELS, "a colour table has 768 or 772 bytes, but this has 9"),
        ("a.ase", ase(swatch(b"CMYK", 0, 0, 0, 1)), "swatch 1: this colour is CMYK"),
        ("a.ase", ase(swatch(b"RGB ", float("nan"), 0, 0)), "swatch 1: expected channels from 0 to 1"),
        ("a.ase", FILES["three.ase"][: -len(SWATCHES[2])], "cut short"),
        ("a.ase", b"\x80\0\0\0\xe0\xa5", "a sprite of Aseprite"),
        ("a.png", png("RGB", [(i % 256, i // 256, 0) for i in range(257)]), "more than 256 colours"),
        ("a.png", png("I;16", [0, 300]), "16 bits a channel"),
        ("a.png", FILES["swatch.png"][:45], "not a whole PNG picture"),
        ("a.jpg", b"\xff\xd8\xff\xe0", "a JPEG picture"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_palette_is_refused_for_the_right_cause(name, content, message, read):
    with pytest.raises(InputError) as refusal:
        read(name, content)
    assert message in str(refusal.value)


@pytest.mark.parametrize("name", ["riff.pal", "counted.act", "grouped.ase", "keyed.png", "swatch.png"])
def test_a_damaged_file_is_read_or_refused_in_words(name, read):
    chance = random.Random(name)
    for _ in range(100):
        data = bytearray(FILES[name])
        data[chance.randrange(len(data))] = chance.randrange(256)
        with suppress(InputError):
            problem = read(name, bytes(data[: chance.choice([None, chance.randrange(len(data))])]))
            assert all(0 <= level <= 255 for point in problem.sets[0].points for level in point)


def test_reading_a_plain_problem_loads_no_big_library():
    problem = {"point_sets": [[[0, 0]]], "A": [[0, 0], [4, 0], [1, 1], [0, 4]]}
    script = (
        f"import sys, verify; verify.load({problem}); print({{'PIL', 'ppl', 'gmpy2'}} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
