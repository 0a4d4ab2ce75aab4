"""Changes to a checkpoint's text that keep its checksum right."""

import hashlib
import json


def forged(change):
    def damage(text):
        content = json.loads(text)
        change(content)
        covered = {key: value for key, value in content.items() if key not in ("format", "checksum")}
        canonical = json.dumps(covered, sort_keys=True, separators=(",", ":"))
        content["checksum"] = hashlib.sha256(canonical.encode()).hexdigest()
        return json.dumps(content)

    return damage
