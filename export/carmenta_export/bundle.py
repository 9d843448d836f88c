"""Write a bundle, and check one."""

import hashlib
import json
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, ClassVar

import onnx
from pydantic import Field

import carmenta
from carmenta._documents import Document, PathLike
from carmenta._frozen import Frozen
from carmenta._progress import Progress
from carmenta.errors import FormatError
from carmenta.priors.cycle import CyclePrior
from carmenta.priors.weight import WeightPrior
from carmenta.vitals.model import VitalsModel
from carmenta.vitals.records import SIGNALS
from carmenta_export import rules, vectors
from carmenta_export.graph import Graph
from carmenta_export.graphs import GRAPHS
from carmenta_export.tracing import ExportError
from carmenta_export.verify import verify

MANIFEST = "manifest.json"


class Entry(Frozen):
    bytes: int
    sha256: str


class Tensor(Frozen):
    """As the kernel sees it. `carmenta_export.graph` says how each dtype crosses."""

    dtype: str
    shape: tuple[int | str | None, ...]


class Ports(Frozen):
    inputs: dict[str, Tensor]
    outputs: dict[str, Tensor]


class Manifest(Document):
    title: ClassVar[str] = "bundle"

    format: str = "carmenta.bundle"
    format_version: int = 1
    made_by: str
    files: dict[Annotated[str, Field(pattern=r"^\w[\w.-]*$")], Entry]
    graphs: dict[str, Ports]
    """Each is in the file of its name, with .onnx."""


def export_bundle(
    folder: PathLike,
    *,
    weight_prior: WeightPrior | None = None,
    cycle_prior: CyclePrior | None = None,
    progress: Progress | None = None,
) -> dict[str, int]:
    """Write the bundle whole or not at all, and give each file's size.

    Every graph is first run against numpy. `folder` must be new, empty or an earlier bundle.
    """
    target = Path(folder).resolve()
    _refuse_to_destroy(target)
    priors = WeightPrior.or_bundled(weight_prior), CyclePrior.or_bundled(cycle_prior)
    files, ports = {}, {}
    for done, graph in enumerate(GRAPHS, 1):
        verify(graph, model := graph.trace())
        files[f"{graph.name}.onnx"], ports[graph.name] = (
            model.SerializeToString(),
            _ports(graph, model),
        )
        if progress:
            progress(done, len(GRAPHS))
    documents = {
        **{f"{prior.kind}_prior.json": prior.model_dump() for prior in priors},
        **{f"{name}_model.json": VitalsModel.population(name).model_dump() for name in SIGNALS},
        "rules.json": rules.rules(),
        "vectors.json": vectors.answered(vectors.standard(), *priors),
    }
    files |= {name: as_ascii(document) for name, document in documents.items()}
    entries = {
        n: Entry(bytes=len(d), sha256=hashlib.sha256(d).hexdigest()) for n, d in files.items()
    }
    manifest = Manifest(made_by=f"carmenta {carmenta.__version__}", files=entries, graphs=ports)
    files[MANIFEST] = as_ascii(manifest.model_dump())
    _replace(target, files)
    return {name: len(data) for name, data in files.items()}


def as_ascii(document: Any) -> bytes:
    """React Native has no decoder of UTF-8 that can be relied on."""
    return json.dumps(document, separators=(",", ":"), allow_nan=False).encode("ascii")


def check_bundle(folder: PathLike) -> Manifest:
    """Raise `FormatError` unless every file is as the manifest says."""
    manifest = Manifest.load(Path(folder, MANIFEST))
    for name, entry in manifest.files.items():
        path = Path(folder, name)
        if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != entry.sha256:
            raise FormatError(f"This bundle is damaged: {name} is missing or fails its checksum.")
    return manifest


def _ports(graph: Graph, model: onnx.ModelProto) -> Ports:
    outputs = {}
    for output in model.graph.output:
        tensor = output.type.tensor_type
        split = tensor.elem_type == onnx.TensorProto.FLOAT
        shape = [axis.dim_value or None for axis in tensor.shape.dim][split:]
        outputs[output.name] = Tensor(dtype="float64" if split else "int32", shape=shape)
    inputs = {
        name: Tensor(dtype=port.dtype, shape=port.shape) for name, port in graph.inputs.items()
    }
    return Ports(inputs=inputs, outputs=outputs)


def _refuse_to_destroy(target: Path) -> None:
    names = {path.name for path in target.iterdir()} if target.exists() else set()
    if MANIFEST in names:
        with suppress(FormatError):
            names -= {MANIFEST, ".DS_Store", *Manifest.load(target / MANIFEST).files}
    if names:
        raise ExportError(
            f"{target} holds {min(names)!r}, which no valid manifest lists. Give a new folder."
        )


def _replace(target: Path, files: dict[str, bytes]) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    work = Path(tempfile.mkdtemp(dir=target.parent, prefix=f".{target.name}."))
    new, old = work / "new", work / "old"
    try:
        new.mkdir()
        for name, data in files.items():
            (new / name).write_bytes(data)
        _refuse_to_destroy(target)
        if target.exists():
            target.rename(old)
        new.rename(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        shutil.rmtree(work)
