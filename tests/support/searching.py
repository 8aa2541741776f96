"""The two search engines of the stand-ins. Both really search, and neither judges."""

import json
import math
import re
from collections import Counter, defaultdict
from unicodedata import normalize


def _folded(text):
    return normalize("NFKC", text).lower()


def _words(text):
    return set(re.findall(r"[^\W_]+", _folded(text)))


class Bibliographic:
    """Ranks Crossref works by the rare words that they share with a citation, as Crossref does."""

    def __init__(self, works):
        self._works, self._having = works, defaultdict(list)
        self._sizes = []
        for number, work in enumerate(works):
            keys = ("title", "original-title", "container-title", "volume", "page", "issued")
            names = [author.get("family") for author in work.get("author", ())]
            words = _words(json.dumps([*map(work.get, keys), names], ensure_ascii=False))
            self._sizes.append(len(words))
            for word in words:
                self._having[word].append(number)

    def search(self, text, rows):
        scores = Counter()
        for word in _words(text):
            for number in (having := self._having.get(word, ())):
                rarity = math.log(1 + len(self._works) / len(having))
                scores[number] += rarity / math.sqrt(self._sizes[number])
        return [self._works[number] | {"score": s} for number, s in scores.most_common(rows)]


def cinii_item(title, doi=None, naid=None, creators=()):
    ids = {"cir:DOI": doi, "cir:NAID": naid}
    return {
        "title": title,
        "dc:creator": list(creators),
        "dc:identifier": [{"@type": kind, "@value": value} for kind, value in ids.items() if value],
    }


def search_cinii(items, query):
    """Every word must stand in the title or a name. Nothing says that a NAID would be found."""
    words = _folded(query).split()
    texts = (_folded(" ".join([item["title"], *item["dc:creator"]])) for item in items)
    return [item for item, text in zip(items, texts, strict=True) if all(w in text for w in words)]
