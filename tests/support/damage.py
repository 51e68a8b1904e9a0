"""Damages JSON at random, for the readers of what users store."""

import copy
import json

ODD = (
    *(None, True, False, 0, -1, 1, 3, 0.5, -0.0, 1e-320, 1e300, 1e308, -1e308, 10**400),
    *(float("nan"), float("inf"), "", "x", "auto", "\ud800", "a\0b", "{x}", "é" * 3000),
    *([], {}, [None], [[]], [[0, "x"]], [[7, "range"]], [1, 2, 3], {"a": 1}, ["x"], [{}]),
)


def places(content):
    """Each container with each of its keys, at any depth."""
    keys = content if isinstance(content, dict) else range(len(content))
    for key in keys:
        yield content, key
        if isinstance(content[key], (dict, list)):
            yield from places(content[key])


def damaged(text, random):
    """One value changed, dropped or renamed, or the text cut. JSON inside a text is entered too."""
    if random.random() < 0.1:
        at = random.randrange(len(text))
        return text[:at] + random.choice(["", "}", '"', text[at + 1 :]])
    content = json.loads(text)
    owner, key = random.choice(list(places(content)))
    old, luck = owner[key], random.random()
    if isinstance(old, str) and old.startswith("{") and luck < 0.7:
        owner[key] = damaged(old, random)
    elif luck < 0.1:
        del owner[key]
    elif luck < 0.15 and isinstance(owner, dict):
        owner[f"{key}_2"] = owner.pop(key)
    else:
        owner[key] = copy.deepcopy(random.choice(ODD))
    return json.dumps(content)
