"""Fetch and parse PREFIX0, PREFIX1 and so on with rdflib, and print the documents a second."""

import os
import sys
import time

from rdflib import Graph

os.environ["no_proxy"] = "*"
prefix, documents = sys.argv[1], int(sys.argv[2])
start = time.perf_counter()
for number in range(documents):
    if not Graph().parse(f"{prefix}{number}"):
        sys.exit(f"{prefix}{number} gave no triples")
print(documents / (time.perf_counter() - start))
