"""PyTorch's side of the training benchmarks. For each line "STEPS" on stdin it prints the milliseconds per step."""
import os
import sys
import time

import torch
from torch import nn
from torch.nn import functional

BATCH, CONTEXT, POINTS = 16, 25, 50


def mlp(*sizes):
    layers = [layer for a, b in zip(sizes, sizes[1:]) for layer in (nn.Linear(a, b), nn.ReLU())]
    return nn.Sequential(*layers[:-1])


def gaussian_loss(mean, log_sd, y):
    return (0.5 * ((y - mean) * torch.exp(-log_sd)) ** 2 + log_sd).mean()


class Cnp(nn.Module):
    def __init__(self):
        super().__init__()
        self.before = nn.ModuleList(mlp(2, 128, 128, 128, 128) for _ in range(2))
        self.after = nn.ModuleList(mlp(128, 128, 128) for _ in range(2))
        self.code, self.input = nn.Linear(256, 128), nn.Linear(1, 128, bias=False)
        self.decoder = mlp(128, 128, 2)

    def forward(self, x, y):
        pairs = torch.cat([x, y], 2)[:, :CONTEXT]
        code = torch.cat([after(before(pairs).mean(1)) for before, after in zip(self.before, self.after)], 1)
        mean, raw = self.decoder((self.input(x) + self.code(code)[:, None]).relu()).chunk(2, 2)
        return gaussian_loss(mean, (0.1 + 0.9 * functional.softplus(raw)).log(), y)


class Layer(nn.Module):
    def __init__(self):
        super().__init__()
        self.query, self.key_value, self.output = nn.Linear(64, 64), nn.Linear(64, 128), nn.Linear(64, 64)
        self.network, self.first, self.second = mlp(64, 128, 64), nn.LayerNorm(64), nn.LayerNorm(64)

    def forward(self, tokens, context):
        parts = (self.query(tokens), *self.key_value(context).chunk(2, 2))
        read = functional.scaled_dot_product_attention(*(p.unflatten(2, (4, 16)).transpose(1, 2) for p in parts))
        tokens = self.first(tokens + self.output(read.transpose(1, 2).flatten(2)))
        return self.second(tokens + self.network(tokens))


class TnpD(nn.Module):
    def __init__(self):
        super().__init__()
        self.embed, self.head = mlp(2, 64, 64, 64, 64), mlp(64, 128, 2)
        self.layers = nn.ModuleList(Layer() for _ in range(6))

    def forward(self, x, y):
        tokens = self.embed(torch.cat([x, functional.pad(y[:, :CONTEXT], (0, 0, 0, POINTS - CONTEXT))], 2))
        for layer in self.layers[:-1]:
            tokens = layer(tokens, tokens[:, :CONTEXT])
        targets = self.layers[-1](tokens[:, CONTEXT:], tokens[:, :CONTEXT])
        return gaussian_loss(*self.head(targets).chunk(2, 2), y[:, CONTEXT:])


class Gru(nn.Module):
    def __init__(self):
        super().__init__()
        # The third output is the weight of a mixture's only component, which ours has too.
        self.gru, self.head = nn.GRU(1, 64, batch_first=True), nn.Linear(64, 3)

    def forward(self, x, y):
        mean, log_sd, _ = self.head(self.gru(x)[0]).chunk(3, 2)
        return gaussian_loss(mean, log_sd, y)


if os.environ.get("STOCHLAB_THREADS"):
    torch.set_num_threads(int(os.environ["STOCHLAB_THREADS"]))
model = {"cnp": Cnp, "tnp-d": TnpD, "gru": Gru}[sys.argv[1]]()
adam = torch.optim.Adam(model.parameters(), 1e-4, fused=True)
inputs = 4 * torch.rand(BATCH, POINTS, 1) - 2
outputs = torch.sin(3 * inputs) + 0.1 * torch.randn_like(inputs)
print(sum(weight.numel() for weight in model.parameters()), flush=True)
for line in sys.stdin:
    started = time.perf_counter()
    for _ in range(int(line)):
        adam.zero_grad()
        loss = model(inputs, outputs)
        loss.backward()
        adam.step()
        loss.item()
    print(1000 * (time.perf_counter() - started) / int(line), flush=True)
