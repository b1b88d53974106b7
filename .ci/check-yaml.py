"""The YAML of the manual and the examples, and what `convert` makes of it, loads in PyYAML and fits the schema."""

import json
import os
import pathlib
import re
import subprocess

import jsonschema
import yaml

BINARY = pathlib.Path(os.environ.get("CARGO_TARGET_DIR", "target"), "debug", "aiabmc")
SCHEMA = json.loads(pathlib.Path("docs/model.schema.json").read_text())


def texts():
    for page in [pathlib.Path("README.md"), *pathlib.Path("docs").glob("*.md")]:
        yield from re.findall(r"```yaml\n(.*?)```", page.read_text(), re.S)
    for example in pathlib.Path("examples").rglob("*.yaml"):
        yield example.read_text()
        if not {"initial", "processes", "formula", "rules"} & yaml.safe_load(example.read_text()).keys():
            continue
        yield subprocess.run([BINARY, "convert", example], capture_output=True, text=True, check=True).stdout


for count, text in enumerate(texts(), 1):
    # Through JSON, keys such as `on` become text, as they are for an editor.
    jsonschema.validate(json.loads(json.dumps(yaml.safe_load(text))), SCHEMA)
print(f"{count} YAML texts load in PyYAML and fit the schema")
