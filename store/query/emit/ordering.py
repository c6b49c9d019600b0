"""Alphabetical order that is Polish on a server of any locale."""

_AFTER = {"ą": "a~", "ć": "c~", "ę": "e~", "ł": "l~", "ń": "n~", "ó": "o~", "ś": "s~"}
_AFTER |= {"ź": "z~", "ż": "z~~"}


def alphabetical(lower_case: str) -> str:
    """Return a sort key for text that is already in lower case."""
    for letter, spelling in _AFTER.items():
        lower_case = f"replace({lower_case}, '{letter}', '{spelling}')"
    return f'{lower_case} COLLATE "C"'


def lowered(text: str) -> str:
    capitals = "".join(_AFTER).upper()
    return f"""translate(lower({text} COLLATE "C"), '{capitals}', '{capitals.lower()}')"""
