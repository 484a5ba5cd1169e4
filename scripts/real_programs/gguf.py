"""Writes a small language model of random weights, for llama.cpp's benchmark."""

import random
import struct
from pathlib import Path
from typing import Iterator, Union

WIDTH, HIDDEN_WIDTH, LAYERS, HEADS, KEY_HEADS, VOCABULARY = 1024, 3072, 6, 16, 4, 4096
ALIGNMENT = 32
UINT32, FLOAT32, STRING = 4, 6, 8  # The kinds of a GGUF file's values.
F32, F16 = 0, 1  # Those of its tensors.
SETTINGS: dict[str, Union[int, float, str]] = {
    "general.architecture": "llama",
    "tokenizer.ggml.model": "none",
    "llama.vocab_size": VOCABULARY,
    "llama.context_length": 2048,
    "llama.embedding_length": WIDTH,
    "llama.feed_forward_length": HIDDEN_WIDTH,
    "llama.block_count": LAYERS,
    "llama.attention.head_count": HEADS,
    "llama.attention.head_count_kv": KEY_HEADS,
    "llama.attention.layer_norm_rms_epsilon": 1e-5,
}


def tensors() -> Iterator[tuple[str, tuple[int, ...]]]:
    key_width = WIDTH // HEADS * KEY_HEADS
    yield "token_embd", (WIDTH, VOCABULARY)
    yield "output_norm", (WIDTH,)
    yield "output", (WIDTH, VOCABULARY)
    shapes = {"attn_norm": (WIDTH,), "attn_q": (WIDTH, WIDTH), "attn_k": (WIDTH, key_width),
              "attn_v": (WIDTH, key_width), "attn_output": (WIDTH, WIDTH), "ffn_norm": (WIDTH,),
              "ffn_gate": (WIDTH, HIDDEN_WIDTH), "ffn_up": (WIDTH, HIDDEN_WIDTH),
              "ffn_down": (HIDDEN_WIDTH, WIDTH)}
    for layer in range(LAYERS):
        for name, shape in shapes.items():
            yield f"blk.{layer}.{name}", shape


def text(string: str) -> bytes:
    return struct.pack("<Q", len(string)) + string.encode()


def setting(value: Union[int, float, str]) -> bytes:
    if isinstance(value, str):
        return struct.pack("<I", STRING) + text(value)
    if isinstance(value, float):
        return struct.pack("<If", FLOAT32, value)
    return struct.pack("<II", UINT32, value)


def random_halves(count: int, generator: random.Random) -> bytes:
    """Numbers of either sign, from 1/128 to 1/32."""
    data = bytearray(generator.randbytes(2 * count))
    data[1::2] = data[1::2].translate(bytes(high & 0x87 | 0x20 for high in range(256)))
    return bytes(data)


def write_model(path: Path) -> None:
    generator = random.Random(1)
    listed = list(tensors())
    header = b"GGUF" + struct.pack("<IQQ", 3, len(listed), len(SETTINGS))
    header += b"".join(text(key) + setting(value) for key, value in SETTINGS.items())
    contents: list[bytes] = []
    for name, shape in listed:
        is_matrix = len(shape) == 2
        header += text(name + ".weight") + struct.pack(
            f"<I{len(shape)}QIQ", len(shape), *shape, F16 if is_matrix else F32,
            sum(map(len, contents)))
        contents.append(random_halves(shape[0] * shape[1], generator) if is_matrix
                        else struct.pack("<f", 1) * shape[0])
    with path.open("wb") as file:
        file.writelines([header, bytes(-len(header) % ALIGNMENT), *contents])
