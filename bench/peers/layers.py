"""PyTorch's own layers, filled with our weights."""
import json
import math

import torch
from torch import nn
from torch.nn import functional

LOG_SQRT_2PI = 0.5 * math.log(2 * math.pi)


class Weights:
    """The arrays of a model file under one dotted path."""

    def __init__(self, arrays):
        self.arrays = arrays

    @staticmethod
    def read(path):
        with open(path, "rb") as file:
            header = json.loads(file.read(int.from_bytes(file.read(8), "little")))
            data = bytearray(file.read())
        del header["__metadata__"]
        cut = lambda at: torch.frombuffer(data[slice(*at["data_offsets"])], dtype=torch.float32).view(at["shape"])
        return Weights({name: cut(at) for name, at in header.items()})

    def __getitem__(self, name):
        if name in self.arrays:
            return self.arrays[name]
        return Weights({key[len(name) + 1 :]: value for key, value in self.arrays.items() if key.startswith(name + ".")})

    def __iter__(self):
        return (self[str(i)] for i in range(len({key.split(".")[0] for key in self.arrays})))


def filled(module, **arrays):
    module.load_state_dict(arrays)
    return module


def linear(*parts):
    """Several of our layers that read one input become a single product."""
    arrays = {"weight": torch.cat([part["weight"] for part in parts], 1).T}
    if "bias" in parts[0].arrays:
        arrays["bias"] = torch.cat([part["bias"] for part in parts])
    return filled(nn.Linear(*arrays["weight"].T.shape, bias="bias" in arrays), **arrays)


def mlp(weights, activation=lambda: nn.ReLU(inplace=True)):
    return nn.Sequential(*[layer for part in weights["layers"] for layer in (linear(part), activation())][:-1])


def layer_norm(weights):
    return filled(nn.LayerNorm(len(weights["gain"])), weight=weights["gain"], bias=weights["bias"])


def attend(query, key, value, bias=None):
    heads = (part.unflatten(2, (4, -1)).transpose(1, 2) for part in (query, key, value))
    return functional.scaled_dot_product_attention(*heads, attn_mask=bias).transpose(1, 2).flatten(2)


def normal_log_density(y, mean, log_sd):
    return -0.5 * ((y - mean) * torch.exp(-log_sd)) ** 2 - log_sd - LOG_SQRT_2PI


class Projections(nn.Module):
    def __init__(self, query, key, value, cross):
        super().__init__()
        self.query = linear(query) if cross else None
        self.rest = linear(key, value) if cross else linear(query, key, value)

    def forward(self, tokens, sources):
        if self.query is None:
            return self.rest(tokens).chunk(3, 2)
        return (self.query(tokens), *self.rest(sources).chunk(2, 2))


class TransformerLayer(nn.Module):
    def __init__(self, weights, cross):
        super().__init__()
        self.project = Projections(*(weights["attention." + name] for name in ("query", "key", "value")), cross)
        self.output, self.network = linear(weights["attention.output"]), mlp(weights["network"])
        self.first, self.second = map(layer_norm, weights["norms"])

    def forward(self, tokens, sources=None, bias=None):
        tokens = self.first(tokens + self.output(attend(*self.project(tokens, sources), bias)))
        return self.second(tokens + self.network(tokens))


class LatentLayer(nn.Module):
    def __init__(self, weights, cross):
        super().__init__()
        self.project = Projections(weights["toQuery"], weights["toKey"], weights["toValue"], cross)
        self.output, self.widen, self.narrow = (linear(weights[name]) for name in ("output", "widen", "narrow"))
        self.query_norm, self.network_norm = layer_norm(weights["queryNorm"]), layer_norm(weights["networkNorm"])
        self.source_norm = layer_norm(weights["sourceNorm"]) if cross else None

    def forward(self, tokens, sources=None):
        tokens = self.query_norm(tokens)
        query, key, value = self.project(tokens, None if sources is None else self.source_norm(sources))
        tokens = self.network_norm(self.output(attend(query.expand(len(key), -1, -1), key, value)) + tokens)
        signal, gate = self.widen(tokens).chunk(2, 2)
        return self.narrow(signal * functional.gelu(gate)) + tokens
