"""Neural processes on the 1-D benchmark. No batch is padded."""
import math

import torch
from torch import nn
from torch.nn import functional

from layers import LatentLayer, TransformerLayer, filled, layer_norm, linear, mlp, normal_log_density


class OnCurves(nn.Module):
    """Its loss reads a context's inputs and outputs, then the targets'. Each is [batch, point, 1]."""

    def given(self, tasks):
        return [torch.tensor([task[side][axis] for task in tasks])[..., None] for side in ("context", "target") for axis in "xy"]

    def batch(self, count, seen, targets):
        x = 4 * torch.rand(count, seen + targets, 1) - 2
        lengthscale, scale = 0.1 + 0.5 * torch.rand(count, 1, 1), 0.1 + 0.9 * torch.rand(count, 1, 1)
        # The floor keeps far pairs out of the subnormal numbers, which are slow.
        covariance = scale**2 * (-0.5 * ((x - x.mT) / lengthscale) ** 2).clamp_(min=-30).exp_()
        covariance.diagonal(dim1=1, dim2=2).add_(0.02**2)
        y = torch.linalg.cholesky(covariance) @ torch.randn_like(x)
        return [part.contiguous() for part in (x[:, :seen], y[:, :seen], x[:, seen:], y[:, seen:])]


class Cnp(OnCurves):
    def __init__(self, weights):
        super().__init__()
        self.before, self.after = (nn.ModuleList(mlp(pool[name]) for pool in weights["pools"]) for name in ("before", "after"))
        self.code, self.input, self.decoder = linear(weights["fromCode"]), linear(weights["fromInput"]), mlp(weights["decoder"])

    def forward(self, seen_x, seen_y, x, y):
        pairs = torch.cat([seen_x, seen_y], 2)
        code = torch.cat([after(before(pairs).mean(1)) for before, after in zip(self.before, self.after)], 1)
        x, y = torch.cat([seen_x, x], 1), torch.cat([seen_y, y], 1)
        mean, raw = self.decoder((self.input(x) + self.code(code)[:, None]).relu()).chunk(2, 2)
        return -normal_log_density(y, mean, (0.1 + 0.9 * functional.softplus(raw)).log()).mean()


class TnpD(OnCurves):
    def __init__(self, weights):
        super().__init__()
        self.embed, self.head = mlp(weights["embed"]), mlp(weights["head"])
        self.layers = nn.ModuleList(TransformerLayer(each, cross=True) for each in weights["layers"])

    def forward(self, seen_x, seen_y, x, y):
        seen = seen_x.shape[1]
        tokens = self.embed(torch.cat([torch.cat([seen_x, seen_y], 2), functional.pad(x, (0, 1))], 1))
        for layer in self.layers[:-1]:
            tokens = layer(tokens, tokens[:, :seen])
        targets = self.layers[-1](tokens[:, seen:], tokens[:, :seen])
        return -normal_log_density(y, *self.head(targets).chunk(2, 2)).mean()


def convolution(weights, kind=nn.Conv1d, **options):
    # PyTorch pads a strided kernel on the other side, so its grid and its taps both run backwards.
    taps = weights["weight"][0].flip(0).permute(2, 1, 0)
    channels = taps.shape[:2] if kind is nn.ConvTranspose1d else taps.shape[1::-1]
    return filled(kind(*channels, taps.shape[2], padding=taps.shape[2] // 2, **options), weight=taps, bias=weights["bias"])


class ConvCnp(OnCurves):
    def __init__(self, weights):
        super().__init__()
        network = weights["encoder.process"]
        self.first, self.last = convolution(network["first"]), convolution(network["last"])
        self.down = nn.ModuleList(convolution(each, stride=2) for each in network["down"])
        self.up = nn.ModuleList(convolution(each, nn.ConvTranspose1d, stride=2, output_padding=1) for each in network["up"])
        self.write, self.read = (nn.Parameter(weights[f"encoder.{name}.logScale"]) for name in ("write", "read"))
        self.decoder, self.nodes = mlp(weights["decoder"]), (159.5 - torch.arange(320)) / 64

    def weigh(self, x, log_scale):
        return (-0.5 * (((x - self.nodes) * torch.exp(-log_scale)) ** 2).clamp(max=50)).exp()

    def forward(self, seen_x, seen_y, x, y):
        density, totals = (functional.pad(seen_y, (1, 0), value=1).mT @ self.weigh(seen_x, self.write)).chunk(2, 1)
        skips = [self.first(torch.cat([density, totals / (density + 1e-4)], 1))]
        for layer in self.down:
            skips.append(layer(skips[-1]).relu_())
        grid = skips.pop()
        for layer in self.up:
            grid = torch.cat([layer(grid).relu_(), skips.pop()], 1)
        mean, raw = self.decoder(self.weigh(x, self.read) @ self.last(grid).mT / math.sqrt(2 * math.pi)).chunk(2, 2)
        return -normal_log_density(y, mean, 0.5 * (functional.softplus(raw) + 1e-6).log()).mean()


class CmanpBlock(nn.Module):
    def __init__(self, weights, reader):
        super().__init__()
        self.queries, self.reader = nn.Parameter(weights["queries.vectors"][None]), LatentLayer(reader, cross=True)
        self.from_data, self.from_block = (LatentLayer(weights[name], cross=True) for name in ("fromData", "fromBlock"))
        self.mix_block, self.mix_output = (LatentLayer(weights[name], cross=False) for name in ("mixBlock", "mixOutput"))

    def forward(self, data, latents, targets):
        latents = self.mix_output(self.from_block(latents, self.mix_block(self.from_data(self.queries, data))))
        return latents, self.reader(targets, latents)


class Cmanp(OnCurves):
    def __init__(self, weights):
        super().__init__()
        self.pairs, self.inputs, self.head = (mlp(weights[name]) for name in ("queries.pairs", "queries.inputs", "head"))
        self.first, self.norm = nn.Parameter(weights["blocks.first.vectors"][None]), layer_norm(weights["queries.norm"])
        self.blocks = nn.ModuleList(map(CmanpBlock, weights["blocks.blocks"], weights["queries.layers"]))

    def compiled(self):
        """The layers that repeat are compiled once, as PyTorch advises for deep models."""
        for module in self.modules():
            if isinstance(module, LatentLayer):
                module.compile()
        return self

    def forward(self, seen_x, seen_y, x, y):
        data, latents, targets = self.pairs(torch.cat([seen_x, seen_y], 2)), self.first, self.inputs(x)
        for block in self.blocks:
            latents, targets = block(data, latents, targets)
        return -normal_log_density(y, *self.head(self.norm(targets)).chunk(2, 2)).mean()


class FlowVelocity(nn.Module):
    def __init__(self, weights):
        super().__init__()
        self.embed, self.head = mlp(weights["embed"]), mlp(weights["head"])
        self.layers = nn.ModuleList(TransformerLayer(each, cross=False) for each in weights["layers"])
        self.frequencies = 2 * math.pi / 2.0 ** (3 - torch.arange(10))

    def forward(self, x, time, y):
        waves = [wave(column * self.frequencies) for column in (x, time) for wave in (torch.cos, torch.sin)]
        tokens = self.embed(torch.cat([*waves, y], 2))
        for layer in self.layers:
            tokens = layer(tokens)
        return self.head(tokens)


def sample_flow(velocity, seen_x, seen_y, x, y, steps):
    """Euler's steps from the noise y. The context stays at time 1."""
    seen, inputs = seen_x.shape[1], torch.cat([seen_x, x], 1)
    time, values = torch.ones_like(inputs), torch.cat([seen_y, y], 1)
    for step in range(steps):
        time[:, seen:] = step / steps
        values[:, seen:] += velocity(inputs, time, values)[:, seen:] / steps
    return values[:, seen:]
