"""Fails if a folder of source/ includes one that stands above it in source/CMakeLists.txt."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LAYERS = " ".join(re.findall(r"^set\(\w+_layers ([^)]*)\)",
                             (ROOT / "source/CMakeLists.txt").read_text(), re.MULTILINE)).split()
# These two know of the case and its solution, but not of how it is solved or of each other.
HIGHEST_INCLUDED = {"input": "problem", "output": "problem"}
# Users include these from mlqs/precondition/, where they were released.
ADAPTER_HEADERS = (r"precondition/(converter|dealii_features|matrix_reference|"
                   r"renumber\w+|vector_pieces)\.h")


def faults(file: Path, layer: str) -> list[str]:
    if layer not in LAYERS:
        return [f"{file}: source/CMakeLists.txt lists no layer {layer}"]
    allowed = {layer, *LAYERS[:LAYERS.index(HIGHEST_INCLUDED.get(layer, layer)) + 1]}
    found = []
    for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), start=1):
        include = re.match(r'\s*#\s*include\s*(?:"|<mlqs/)([^/">]+)/',
                           re.sub(ADAPTER_HEADERS, "adapters/", line))
        if include and include[1] not in allowed:
            found.append(f"{file}:{number}: {layer}/ must not include {include[1]}/")
    return found


messages = [message
            for tree in (ROOT / "source", ROOT / "include/mlqs")
            for file in sorted(tree.glob("*/**/*")) if file.suffix in (".h", ".cc")
            for message in faults(file, file.relative_to(tree).parts[0])]
sys.exit("\n".join(messages) or 0)
