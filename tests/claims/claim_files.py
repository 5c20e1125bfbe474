"""Writes the keys of a claim as TOML."""

import json


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(entry)}" for key, entry in value.items()) + "}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)


def write_claim(path, fields):
    path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in fields.items()))
    return path
