"""Stand-ins for KAKEN, JaLC and Crossref, built from their definitions and reported habits."""

import json
import re

from tests.support.builders import grants
from tests.support.running import EXAMPLES

KEY = "s3cret-Key"


class Services:
    def __init__(self, records=None):
        examples = (EXAMPLES / "grants.xml").read_text(encoding="utf-8")
        self.grants = records or re.findall(r"<grantAward .*?</grantAward>", examples, re.DOTALL)
        self.researchers = json.loads((EXAMPLES / "researchers.json").read_bytes())["researchers"]
        self.crossref = json.loads((EXAMPLES / "crossref.json").read_bytes())["message"]["items"]
        self.jalc = {"10.5555/example.002": (EXAMPLES / "jalc-article.json").read_bytes()}
        self.cap = 200_000
        self.requests = []
        self.faults = {}
        """Replies to give instead, by the number of the request."""

    def __call__(self, request):
        self.requests.append(request)
        if fault := self.faults.get(len(self.requests)):
            return fault
        _, route, rest = (request.path + "/").split("/", 2)
        return getattr(self, route)(rest.removesuffix("/"), request.query)

    def opensearch(self, _, query):
        if query.get("appid") != KEY:
            return 403, "Forbidden"
        start, size = int(query.get("st", 1)), int(query.get("rw", 20))
        if query.get("format") not in ("xml", "json"):
            return 200, "<!DOCTYPE html><html></html>"
        if start > (self.cap if query["format"] == "xml" else 1000):
            return 400, "st is out of range"
        found = self._grants(query) if query["format"] == "xml" else self.researchers
        found = found if size in (20, 50, 100, 200, 500) else []
        page = found[start - 1 : start - 1 + size]
        if query["format"] == "xml":
            return 200, grants(*page, total=len(found))
        return 200, json.dumps({"totalResults": len(found), "researchers": page})

    def _grants(self, query):
        wanted = [f">{query[name]}</institution>" for name in ("qe",) if name in query]
        wanted += [query[name] for name in ("kw", "qb", "qm") if name in query]
        years = range(int(query.get("s1", 0)), int(query.get("s2", 9999)) + 1)
        return [
            record
            for record in self.grants
            if all(text in record for text in wanted)
            and int(re.search(r"<startFiscalYear>(\d+)", record)[1]) in years
        ]

    def grant(self, name, _):
        return 200, "".join(
            r for r in self.grants if f' id="{name.removesuffix(".xml")}" recordSet' in r
        )

    def nrid(self, name, _):
        found = [r for r in self.researchers if f"10000{r['id:person:erad'][0]}.json" == name]
        return 200, json.dumps(found[0]) if found else ""

    def v2(self, rest, _):
        reply = self.jalc.get(rest.removeprefix("dois/"))
        return (200, reply) if reply else (404, '{"status": "NG"}')

    def _citing(self, query):
        award = query["filter"].removeprefix("award.number:")
        found = [
            w
            for w in self.crossref
            if any(award in f.get("award", ()) for f in w.get("funder", ()))
        ]
        start = 0 if query["cursor"] == "*" else int(query["cursor"][2:])
        end = start + int(query["rows"])
        return {"total-results": len(found), "items": found[start:end], "next-cursor": f"+/{end}"}

    def works(self, doi, query):
        message = (
            next((w for w in self.crossref if w["DOI"] == doi), None)
            if doi
            else self._citing(query)
        )
        return (
            (200, json.dumps({"status": "ok", "message": message}))
            if message
            else (404, "Resource not found.")
        )
