"""Which Windows code page a file that is not Unicode is most likely in.

Digits and signs are the same in all of them, so a wrong choice garbles names but changes no number.
"""

import re

_CODE_PAGES = ("Windows-1252", "Windows-1250", "Windows-1251")  # Western, Central European, Cyrillic

# Letters, and whatever is beyond ASCII but for the punctuation and signs that do stand beside words.
_WORD = re.compile(r"[^\0-@\[-`{-\x7f\xa0\xa9\xab\xae\xb0\xb2\xb4\xb7\xba\xbb\u2013-\u201e\u2026\u20ac\u2122]{3,}")


def likeliest_code_page(data: bytes, earlier: str | None) -> str | None:
    """The page under which the most words look like words; None if few do. A tie goes to `earlier`, another file's."""
    odd_shares = {}
    for page in (earlier or _CODE_PAGES[0], *_CODE_PAGES):
        try:
            words = {word for word in _WORD.findall(data[:1_000_000].decode(page)) if not word.isascii()}
        except UnicodeDecodeError:
            continue
        odd_shares[page] = sum(map(_is_odd, words)) / max(len(words), 1)
    best = min(odd_shares, key=lambda page: odd_shares[page], default=None)
    return best if best and odd_shares[best] <= 0.5 else None


def _is_odd(word: str) -> bool:
    """Text in the wrong page has signs or capitals inside words, mixed scripts, or nothing but accented letters."""
    cyrillic = bool(re.search("[\u0400-\u04ff]", word))
    if not word.isalpha() or cyrillic == bool(re.search("[A-Za-z]", word)):
        return True
    return not word.replace("\u00df", "").isupper() and any(c.isupper() and not c.isascii() for c in word[1:])
