"""What a result was made from, as it is hashed and stored."""

import json
from collections.abc import Iterable, Mapping
from functools import lru_cache
from hashlib import blake2b
from typing import Any, NamedTuple

import pyarrow as pa
from zstandard import ZstdCompressor

from pmf_core.text_columns import to_json


class Document(NamedTuple):
    """Four lines of JSON. Each but the first has its own hash, which tells why a result changed.

    A kind writes into them only what it reads, so that nothing else can make it plan again.
    """

    plan: bytes
    setup: bytes
    bom: bytes
    rules: bytes

    @classmethod
    def of(cls, **lines: Mapping[str, Any]) -> "Document":
        """From each line's inputs by name. No two lines use one name."""
        return cls(**{line: to_json(inputs).encode() for line, inputs in lines.items()})

    @classmethod
    def unpack(cls, packed: bytes, size_bytes: int) -> "Document":
        return cls(*pa.decompress(packed, size_bytes, "zstd", asbytes=True).split(b"\n"))

    def inputs(self) -> dict[str, Any]:
        """All that was given to `of`, by name."""
        return {name: value for line in self for name, value in json.loads(line).items()}

    def keys(self) -> dict[str, str]:
        """The fingerprint and the lesser hashes, by their column in pmf_plans."""
        setup = _setup_hash(self.setup)
        bom, rules = blake2b(self.bom).digest(), blake2b(self.rules).digest()
        return {
            "fingerprint": blake2b(setup + bom + rules + self.plan, digest_size=32).hexdigest(),
            "setup_key": setup[:8].hex(),
            "bom_key": bom[:8].hex(),
            "rules_key": rules[:8].hex(),
        }


def input_rows(documents: Iterable[Document]) -> list[dict[str, Any]]:
    """Their rows of pmf_plan_inputs. Arrow would set up a new compressor for each."""
    texts = list(map(b"\n".join, documents))
    compress = ZstdCompressor(level=1).compress
    return [{"size_bytes": len(text), "document": compress(text)} for text in texts]


@lru_cache(maxsize=1024)
def _setup_hash(line: bytes) -> bytes:
    return blake2b(line).digest()
