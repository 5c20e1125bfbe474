"""A certificate as the text of its file."""

import json
from typing import Any


def certificate_text(certificate: dict[str, Any]) -> str:
    """JSON with a line for each entry of the evidence, so that it can be read and compared."""

    def value(item: Any) -> str:
        if isinstance(item, list) and item and isinstance(item[0], dict):
            return "[\n    " + ",\n    ".join(map(json.dumps, item)) + "\n  ]"
        return json.dumps(item)

    entries = ",\n".join(f'  "{key}": {value(item)}' for key, item in certificate.items())
    return "{\n" + entries + "\n}\n"
