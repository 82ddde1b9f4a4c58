"""Check that the served OpenAPI document is valid, and that real answers are as it says."""

import argparse
import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import requests
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator

from loopback import EXAMPLE, TIMEOUT, TOKEN, forbid_other_hosts, mock_source, serve
from tally import Check, among, same, tally, valid

BASE = "https://lighthouses.example/"
TOWER = BASE + "lighthouse/hercules"
LIGHTHOUSE = BASE + "vocab#Lighthouse"
PROFILES = EXAMPLE / "profiles"
LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
STATEMENT = "<urn:s> <urn:p> <urn:o> .\n"
FAULTY = """
    @prefix owl: <http://www.w3.org/2002/07/owl#> .
    <urn:Land> owl:disjointWith <urn:Water> .
    <urn:Bay> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Water> .
    <urn:keeper> a owl:FunctionalProperty .
    <urn:reef> a <urn:Land>, <urn:Bay> ; <urn:keeper> <urn:ann>, <urn:bo> ;
        <urn:lit> "2021-02-29"^^<http://www.w3.org/2001/XMLSchema#date> .
"""


def closed(value: Any) -> Any:
    """Forbids the fields that a schema leaves out, so that an answer cannot gain one unnoticed."""
    if isinstance(value, list):
        return list(map(closed, value))
    if not isinstance(value, dict):
        return value
    has_fields = value.get("type") == "object" and "properties" in value
    copy = {key: closed(item) for key, item in value.items()}
    return {"additionalProperties": False, **copy} if has_fields else copy


class Api:
    """A client that knows only the document, and compares each exchange with it."""

    def __init__(self, url: str) -> None:
        self.document = requests.get(url).json()
        self.root = urljoin(url, self.document["servers"][0]["url"])
        self.operations = {
            operation["operationId"]: (method, path, operation)
            for path, methods in self.document["paths"].items()
            for method, operation in methods.items()
        }
        self.checks: list[Check] = []
        self._seen: set[tuple[str, str, str]] = set()

    def call(
        self, name: str, values: dict[str, Any] | None = None, status: int = 200, **options: Any
    ) -> Any:
        """Gives the answer, if it is JSON. The token is sent only where the document asks."""
        method, path, operation = self.operations[name]
        values, title = values or {}, f"{name} {values or ''}"
        parameters = map(self._resolve, operation.get("parameters", []))
        places = {parameter["name"]: parameter["in"] for parameter in parameters}
        query = {key: value for key, value in values.items() if places[key] == "query"}
        if "security" in operation and status != 401:
            options["headers"] = {"Authorization": f"Bearer {TOKEN}", **options.get("headers", {})}
        url = self.root + path.format(**values).removeprefix("/")
        answer = requests.request(method, url, params=query, allow_redirects=False, **options)
        self.checks.append(same(f"{title}: status", answer.status_code, status))
        self.checks.append(among(f"{title}: listed", str(status), operation["responses"]))
        if method == "get" and status == 200 and "ETag" in answer.headers:
            headers = {**options.get("headers", {}), "If-None-Match": "*"}
            self.call(name, values, 304, **{**options, "headers": headers})

        response = self._resolve(operation["responses"].get(str(answer.status_code), {}))
        media_type = answer.headers.get("Content-Type", "").partition(";")[0]
        content = response.get("content", {"": {}})
        ranges = [media_type, media_type.partition("/")[0] + "/*", "*/*"]
        listed = next((each for each in ranges if each in content), media_type)
        self.checks.append(among(f"{title}: media type", listed, content))
        self._seen.add((name, str(answer.status_code), listed))
        if "schema" not in content.get(listed, {}):
            return None
        schema = closed({**content[listed]["schema"], "components": self.document["components"]})
        self.checks.append(valid(title, Draft202012Validator(schema), answer.json()))
        return answer.json()

    def validator(self, name: str) -> Draft202012Validator:
        components = self.document["components"]
        return Draft202012Validator({**components["schemas"][name], "components": components})

    def unseen(self) -> set[tuple[str, ...]]:
        """The operations that were never called, and the successes in JSON that never came."""
        called = {name for name, _, _ in self._seen}
        return {(name,) for name in self.operations.keys() - called} | {
            (name, status, media_type)
            for name, (_, _, operation) in self.operations.items()
            for status, response in operation["responses"].items()
            for media_type, body in self._resolve(response).get("content", {}).items()
            if status.startswith("2") and "schema" in body
            if (name, status, media_type) not in self._seen
        }

    def _resolve(self, item: Any) -> Any:
        if "$ref" not in item:
            return item
        *_, kind, name = item["$ref"].split("/")
        return self.document["components"][kind][name]


def read_resources(api: Api) -> None:
    api.call("describeResource", {"path": TOWER.removeprefix(BASE), "inbound": "true"})
    api.call("describeResource", {"path": "nothing"}, 404)
    api.call("describeIri", {"iri": TOWER, "format": "html"})
    api.call("describeIri", {"iri": TOWER}, 406, headers={"Accept": "image/png"})
    api.call("getLabel", {"iri": TOWER, "lang": "fi"})
    api.call("getLabel", {}, 400)
    api.call("getLabels", json={"iris": [TOWER, "urn:nothing"]})
    api.call("getSameAs", {"iri": TOWER, "limit": 1})
    for other in "http://de.dbpedia.org/resource/Herkulesturm", "urn:nothing":
        api.call("getSameAs", {"iri": TOWER, "to": other})
    found = api.call("search", {"q": "torre", "type": LIGHTHOUSE, "lang": "en", "limit": 5})
    api.checks.append(among("a search", TOWER, (each["iri"] for each in found["results"])))
    api.call("search", {"q": "torre"}, headers={"Accept": "text/html"})
    api.call("search", {"q": "torre", "limit": 1001}, 400)


def write_graphs(api: Api) -> None:
    turtle = {"Content-Type": "text/turtle"}
    for name in "replaceGraph", "extendGraph":
        graph = {"graph": f"urn:{name}"}
        api.call(name, graph, 201, data=STATEMENT, headers=turtle)
        api.call(name, graph, 204, data=STATEMENT, headers=turtle)
        flawed = 3 * STATEMENT + "<urn:s> <urn:p> ."
        api.call(name, graph, 400, data=flawed, headers=turtle)
        api.call(name, {**graph, "lenient": "true"}, data=flawed, headers=turtle)
        api.call("readGraph", graph)
        for guarded in "readGraph", "dropGraph":
            api.call(guarded, graph, 412, headers={"If-Match": '"another"'})
        api.call(name, graph, 412, data=STATEMENT, headers={**turtle, "If-None-Match": "*"})
        api.call("dropGraph", graph, 204)
    api.call("readGraph", {"limit": 1})
    api.call("load", {"graph": "urn:loaded", "source": "a test"}, data=STATEMENT)
    api.call("dumpGraphs")
    api.call("sendBackup")
    api.call("checkStore")
    api.call("listChanges", {"iri": "urn:s", "limit": 2})
    api.call("purgePast", {"graph": "urn:loaded"})


def run_queries(api: Api) -> None:
    for query in f"SELECT * {{ <{TOWER}> ?p ?o }}", "ASK {}":
        for explain in "false", "true":
            api.call("query", {"query": query, "explain": explain})
            api.call("queryOrUpdate", {"explain": explain}, data={"query": query})
    api.call("query", {"query": "ASK {}", "format": "csv", "spreadsheet": "true"})
    api.call("query", {"format": "html"})
    api.call("query", {"query": "ASK {"}, 400)
    api.call("queryOrUpdate", {}, 204, data={"update": f"INSERT DATA {{ {STATEMENT} }}"})
    api.call("getFragment", {"subject": TOWER})
    api.call("describeDataset")


def reason(api: Api) -> None:
    for entailment in api.document["components"]["parameters"]["entailment"]["schema"]["enum"]:
        chosen = {"entailment": entailment}
        api.call("describeResource", {"path": TOWER.removeprefix(BASE), **chosen})
        api.call("describeIri", {"iri": TOWER, **chosen})
        api.call("query", {"query": "ASK {}", **chosen})
        api.call("queryOrUpdate", chosen, data={"query": "ASK {}"})
        api.call("filterClass", {"class": LIGHTHOUSE, "limit": 1, **chosen})
    api.call("describeIri", {"iri": TOWER, "entailment": "dl"}, 400)
    api.call("query", {"query": "ASK {}", "entailment": "dl"}, 400)

    graph = {"graph": "urn:contradictions"}
    api.call("replaceGraph", graph, 201, data=FAULTY, headers={"Content-Type": "text/turtle"})
    problems = api.call("validateStore", {"merged": "true"})["problems"]
    for kind in "disjoint", "literal", "merged":
        api.checks.append(among("the problems", kind, (each["kind"] for each in problems)))
    api.call("dropGraph", graph, 204)


def find_instances(api: Api) -> None:
    first = api.call("listSchema", {"limit": 2})
    api.call("listSchema", {"after": first["next"], "lang": "fi"})
    api.call("listSchema", {"limit": 0}, 400)

    height, country = BASE + "vocab#height", BASE + "vocab#country"
    short = {"class": LIGHTHOUSE, "property": height}
    for operator in api.document["components"]["schemas"]["Operator"]["enum"]:
        api.call("filterClass", {**short, "op": operator, "value": 50})
    api.call("filterClass", {"class": LIGHTHOUSE, "order": height, "descending": "true"})
    api.call("filterClass", {**short, "property": country, "object": BASE + "place/finland"})
    api.call("filterClass", {"class": LIGHTHOUSE}, headers={"Accept": "text/html"})
    api.call("filterClass", {"class": LIGHTHOUSE + "s"}, 400)

    request = {
        "prefixes": {"v": BASE + "vocab#"},
        "select": ["tower", "country"],
        "types": {"tower": "v:Lighthouse"},
        "where": [
            {"subject": "?tower", "property": "v:country", "object": "?country"},
            {"subject": "?tower", "property": LABEL, "op": "contains", "value": "o", "lang": "en"},
            {"subject": "?tower", "property": height, "op": ">", "value": 9},
        ],
        "order": [{"variable": "tower", "property": height, "descending": True}],
        "limit": 2,
    }
    api.checks.append(valid("a request for instances", api.validator("InstanceQuery"), request))
    first = api.call("findInstances", json=request)
    api.checks.append(same("a page of towers", len(first["instances"]["tower"]), 2))
    api.call("findInstances", {"after": first["next"]}, json=request)
    api.call("findInstances", {}, 400, json={**request, "filter": []})


def follow_links(api: Api) -> None:
    start = {"from": TOWER}
    api.call("followLinks", {**start, "exclude": ["rdf:type", LABEL], "merged": "true"})
    api.call("followLinks", {**start, "only": "literals", "include": LABEL, "budget": 1})
    for to, is_reachable in (BASE + "place/europe", True), ("no such text", False):
        found = api.call("followLinks", {**start, "to": to, "depth": 9})
        api.checks.append(same(f"the way to {to}", found["reachable"], is_reachable))
    api.call("followLinks", start, headers={"Accept": "text/html"})
    api.call("followLinks", {}, 400)
    api.call("followLinks", {"from": "urn:nothing"}, 404)


def rank(api: Api) -> None:
    profile = (PROFILES / "lighthouses.toml").read_bytes()
    api.call("rankByName", {"profile": "lighthouses", "min": 0.2, "lang": "fi"})
    api.call("rankByName", {"profile": "nothing"}, 404)
    api.call("rankByProfile", {"save": "mine"}, 401, data=profile)
    api.call("rankByProfile", {"save": "mine", "limit": 3}, data=profile)
    api.call("rankByProfile", {}, 400, json={})
    api.call("listRankings", {"class": LIGHTHOUSE})
    saved = api.call("listRankings")["saved"]
    api.checks.append(same("the saved scores", [each["scores"] for each in saved], [3]))


def reconcile(api: Api) -> None:
    properties = [LABEL, *(f"{BASE}vocab#{name}" for name in ("country", "height", "standing"))]
    extension = {"ids": [TOWER], "properties": [{"id": iri} for iri in properties]}
    api.call("reconcile")
    for name, value in ("queries", {"q": {"query": "Tower of Hercules"}}), ("extend", extension):
        api.call("reconcile", {name: json.dumps(value)})
        api.call("reconcileForm", data={name: json.dumps(value)})
    for name, prefix in ("Entities", "tow"), ("Types", "light"), ("Properties", "hei"):
        api.call(f"suggest{name}", {"prefix": prefix})
    api.call("proposeProperties", {"type": LIGHTHOUSE, "limit": 3})
    api.call("previewEntity", {"id": TOWER})


def harvest(api: Api, source: str) -> None:
    seed = f"http://{source}/a.ttl"
    job = api.call("startHarvest", {}, 201, json={"seeds": seed, "delay_ms": 0, "every": "1d"})
    named, deadline = {"id": job["id"]}, time.monotonic() + TIMEOUT
    while job["state"] == "running" and time.monotonic() < deadline:
        time.sleep(0.5)
        job = api.call("getHarvest", named)
    api.checks.append(same("the harvest", (job["fetched"], job["failed"]), (1, 1)))
    api.call("listHarvests")
    api.call("listHarvestUrls", named)
    api.call("listHarvestUrls", {**named, "url": seed})
    api.call("cancelHarvest", named)


def browse(api: Api) -> None:
    api.call("showClasses", {"iri": LIGHTHOUSE})
    api.call("showLinks", {"iri": TOWER, "property": "http://purl.org/dc/terms/hasPart"})
    api.call("getAsset", {"name": "nothing"}, 404)
    for name in "showHome", "showClasses", "showOperator", "getIcon", "getSitemap", "getRobots":
        api.call(name)
    for name in "reportHealth", "reportReadiness", "reportStatus", "reportMetrics", "describeApi":
        api.call(name)


def send_unknown_codings(api: Api) -> None:
    headers = {"Content-Type": "application/x-www-form-urlencoded", "Content-Encoding": "br"}
    for name, (_, path, operation) in api.operations.items():
        if "requestBody" in operation:
            values = {"graph": "urn:coded"} if path in ("/-/graphs", "/-/load") else {}
            if path == "/-/load":
                values["source"] = "a test"
            api.call(name, values, 415, data="a", headers=headers)


def check(url: str, source: str) -> Iterator[Check]:
    api = Api(url)
    faults = [error.message for error in OpenAPIV31SpecValidator(api.document).iter_errors()]
    yield same("the document's faults", faults, [])
    for exercise in read_resources, write_graphs, run_queries, reconcile, browse:
        exercise(api)
    for exercise in reason, find_instances, follow_links, rank, send_unknown_codings:
        exercise(api)
    harvest(api, source)
    yield same("what was not tried", api.unseen(), set())
    for name, (_, path, operation) in api.operations.items():
        if operation.get("security") == [{"token": []}]:
            api.call(name, {"id": 1} if "{id}" in path else {}, 401)
    yield from api.checks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, required=True, help="the lodeway program")
    arguments = parser.parse_args()
    forbid_other_hosts()
    with (
        mock_source() as source,
        serve(
            arguments.binary, EXAMPLE, "--allow-host", source, "--profiles", str(PROFILES)
        ) as site,
    ):
        site.wait_for_search()
        return tally(check(site.root + "-/openapi.json", source))


if __name__ == "__main__":
    sys.exit(main())
