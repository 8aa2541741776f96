"""Stand-ins for the services, built from their definitions and reported habits."""

import io
import json
import re
import zipfile
from functools import cached_property

from tests.support.builders import grants, ror
from tests.support.running import EXAMPLES
from tests.support.searching import Bibliographic, search_cinii

KEY = "s3cret-Key"


def _as_the_api_sends_it(line):
    said = line["insert"]
    ids = {"rm:id": said["id"], "rm:user_id": said.get("user_id", said["id"])}
    return {"@type": said["type"], **ids, **line["merge"]}


class Services:
    def __init__(self, records=None):
        examples = (EXAMPLES / "grants.xml").read_text(encoding="utf-8")
        self.grants = records or re.findall(r"<grantAward .*?</grantAward>", examples, re.DOTALL)
        self.researchers = json.loads((EXAMPLES / "researchers.json").read_bytes())["researchers"]
        self.crossref = json.loads((EXAMPLES / "crossref.json").read_bytes())["message"]["items"]
        self.jalc = {"10.5555/example.002": (EXAMPLES / "jalc-article.json").read_bytes()}
        self.openalex = json.loads((EXAMPLES / "openalex.json").read_bytes())["results"]
        lines = (EXAMPLES / "researchmap.jsonl").read_text(encoding="utf-8").splitlines()
        self.profile, *self.items = map(_as_the_api_sends_it, map(json.loads, lines))
        self.cinii, self.orcid = [], []
        self.crossref_headers = {}
        self.cap = 200_000
        self.requests = []
        self.closed = {}
        """The status with which to answer for a permalink."""
        self.faults = {}
        """Replies to give instead, by the number of the request."""

    def __call__(self, request):
        self.requests.append(request)
        if fault := self.faults.get(len(self.requests)):
            return fault
        _, route, rest = (request.path + "/").split("/", 2)
        if route in self.closed:
            return self.closed[route], '{"error": "forbidden"}'
        if route == self.profile["permalink"]:
            return self._researchmap(rest.removesuffix("/"), request.query)
        if route == "works" and (rest.startswith(("doi:", "W")) or "per_page" in request.query):
            return self._openalex(rest.removesuffix("/"), request.query)
        if route == "v3.0":
            return self._orcid(rest.removesuffix("/"), request)
        if not hasattr(self, route):
            return 404, '{"error": "not_found"}'
        return getattr(self, route)(rest.removesuffix("/"), request.query)

    def _orcid(self, path, request):
        if request.headers["Accept"] != "application/json":
            return 200, "<record:record/>"
        if path != "search/":
            found = [r for r in self.orcid if f"{r['orcid-identifier']['path']}/record" == path]
            return (200, json.dumps(found[0])) if found else (404, "")
        terms = [term.split(":") for term in request.query["q"].split(" OR ")]
        parts = {
            "external-id-reference": lambda record: record["person"].get("external-identifiers"),
            "grant-numbers": lambda record: record["activities-summary"].get("fundings"),
        }
        found = [
            {"orcid-identifier": record["orcid-identifier"]}
            for record in self.orcid
            if any(f'"{value}"' in json.dumps(parts[field](record)) for field, value in terms)
        ]
        start = int(request.query["start"])
        page = found[start : start + int(request.query["rows"])]
        return 200, json.dumps({"result": page or None, "num-found": len(found)})

    def opensearch(self, path, query):
        if query.get("appid") != KEY:
            return 403, "Forbidden"
        if path == "v2/articles":
            found = search_cinii(self.cinii, query["q"])
            page = found[: int(query["count"])]
            return 200, json.dumps({"opensearch:totalResults": len(found), "items": page})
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

    def niijp(self, path, _):
        name = re.fullmatch("grants_masterxml_kaken/raw/HEAD/(.+)_master_kakenhi.xml", path)[1]
        if name == "institution":
            return 200, (EXAMPLES / "institution-master.xml").read_bytes()
        return 200, "<codeList/>" if name == "code" else f"<{name}_table_list/>"

    def api(self, path, _):
        """Zenodo, with ROR's dump."""
        if path == "communities/ror-data/records":
            link = {"self": "https://zenodo.invalid/api/records/1/files/v2-ror-data.zip/content"}
            record = {"files": [{"key": "v2-ror-data.zip", "links": link}]}
            return 200, json.dumps({"hits": {"hits": [record]}})
        records = [
            *json.loads((EXAMPLES / "ror.json").read_bytes()),
            ror("0zzzzzz99", "JP", country="FR"),
        ]
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            archive.writestr("v2-ror-data.csv", "id\n")
            archive.writestr("v2-ror-data.json", json.dumps(records, indent=1))
        return 200, content.getvalue()

    def _researchmap(self, kind, query):
        public = [item for item in self.items if item["display"] == "disclosed"]
        if not kind:
            first = [{"@type": item["@type"], "items": [item]} for item in public[:1]]
            return 200, json.dumps(self.profile | {"@graph": first})
        found, start = [item for item in public if item["@type"] == kind], int(query["start"]) - 1
        page = found[start : start + int(query["limit"])]
        return 200, json.dumps({"total_items": len(found), "items": page})

    def _openalex(self, doi, query):
        if query.get("api_key") != KEY:
            return 401, json.dumps({"error": f"Invalid key {query.get('api_key')}"})
        if doi:
            names = ("https://doi.org/" + doi[4:], "https://openalex.org/" + doi)
            found = [w for w in self.openalex if w["doi"] in names or w["id"] in names]
            return (200, json.dumps(found[0])) if found else (404, "")
        numbers = query["filter"].removeprefix("awards.funder_award_id:").split("|")
        if len(numbers) > 100:
            return 400, '{"error": "Maximum number of values exceeded"}'
        found = [w for w in self.openalex if w["awards"][0]["funder_award_id"] in numbers]
        start = 0 if query["cursor"] == "*" else int(query["cursor"])
        end = start + int(query["per_page"])
        meta = {"count": len(found), "next_cursor": str(end) if found[start:end] else None}
        listed = [w | {"authorships": w["authorships"][:100]} for w in found[start:end]]
        return 200, json.dumps({"meta": meta, "results": listed})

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

    @cached_property
    def _index(self):
        return Bibliographic(self.crossref)

    def _listed(self, query):
        if "query.bibliographic" in query:
            found = self._index.search(query["query.bibliographic"], int(query["rows"]))
        elif query["filter"].startswith("doi:"):
            asked = {part.removeprefix("doi:") for part in query["filter"].split(",")}
            found = [w for w in self.crossref if w["DOI"].lower() in asked][: int(query["rows"])]
        else:
            return self._citing(query)
        return {"total-results": len(found), "items": found}

    def works(self, doi, query):
        if doi:
            message = next((w for w in self.crossref if w["DOI"] == doi), None)
        else:
            message = self._listed(query)
        if not message:
            return 404, "Resource not found.", self.crossref_headers
        return 200, json.dumps({"status": "ok", "message": message}), self.crossref_headers
