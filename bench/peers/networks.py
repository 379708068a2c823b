"""The peers' side of each case: PyTorch, both eager and compiled, and JAX where it has the model."""
import copy
import os
import sys
import time

import torch
from torch.nn.attention import SDPBackend, sdpa_kernel
from torch.utils.flop_counter import FlopCounterMode

import curves
import events
import jax_networks
from layers import Weights

MODELS = {
    "cnp": curves.Cnp,
    "tnp-d": curves.TnpD,
    "convcnp": curves.ConvCnp,
    "cmanp": curves.Cmanp,
    "lognormmix": events.LogNormMix,
    "thp": events.Thp,
}

if os.environ.get("STOCHLAB_THREADS"):
    torch.set_num_threads(int(os.environ["STOCHLAB_THREADS"]))
torch.set_flush_denormal(True)
torch._dynamo.config.recompile_limit = 32


class Modes:
    """A subclass gives `ways`, which maps each mode to a function that does the work of a turn."""

    def time(self, plan):
        times = {}
        for mode, work in list(self.ways.items()):
            # The threads of the last mode spin for a while.
            time.sleep(0.03)
            started = time.perf_counter()
            try:
                work(plan)
                times[mode if mode == "JAX" else "PyTorch, " + mode] = 1000 * (time.perf_counter() - started)
            except torch._inductor.exc.InductorError as error:
                print(f"PyTorch could not compile, so it only runs eagerly: {error}", file=sys.stderr)
                del self.ways[mode]
        return times

    def operations(self, plan):
        """Those of the matrix products and convolutions. The counter cannot see inside fused attention."""
        with FlopCounterMode(display=False) as counter, sdpa_kernel(SDPBackend.MATH):
            self.ways["eager"](plan)
        return counter.get_total_flops()


def descend(model, batches, adam):
    losses = []
    for batch in batches:
        adam.zero_grad()
        loss = model(*batch)
        loss.backward()
        adam.step()
        losses.append(loss.item())
    return losses


class Training(Modes):
    def __init__(self, design, weights, data, rate, dynamic):
        self.model, self.rate = MODELS[design](Weights.read(weights)), rate
        self.data = self.model.given(data)
        twin = copy.deepcopy(self.model)
        compiled = twin.compiled() if hasattr(twin, "compiled") else torch.compile(twin, dynamic=dynamic)
        self.ways = {"eager": self.trainer(self.model), "compiled": self.trainer(compiled)}
        self.in_jax = design in jax_networks.LOSSES and (lambda: jax_networks.Trainer(design, Weights.read(weights), rate))
        if self.in_jax:
            trainer = self.in_jax()
            self.ways["JAX"] = lambda sizes: trainer.descend(self.model.batch(*size) for size in sizes)

    def adam(self, model):
        return torch.optim.Adam(model.parameters(), self.rate, fused=True)

    def trainer(self, model):
        adam = self.adam(model)
        return lambda sizes: descend(model, (self.model.batch(*size) for size in sizes), adam)

    def check(self, steps):
        """The losses of the first steps on all the data, which follow from the gradients too. Each peer has a list."""
        twin = copy.deepcopy(self.model)
        batches = [self.data] * steps
        return [descend(twin, batches, self.adam(twin))] + ([self.in_jax().descend(batches)] if self.in_jax else [])


class FlowSampling(Modes):
    def __init__(self, weights, tasks, steps):
        self.velocity = curves.FlowVelocity(Weights.read(weights)).requires_grad_(False)
        *points, noise = curves.OnCurves().given(tasks)
        self.solve = torch.inference_mode()(lambda velocity, y: curves.sample_flow(velocity, *points, y, steps))
        self.noise, compiled = noise, torch.compile(self.velocity)
        self.ways = {
            "eager": lambda _: self.solve(self.velocity, torch.randn_like(noise)),
            "compiled": lambda _: self.solve(compiled, torch.randn_like(noise)),
        }

    def check(self, _):
        return self.solve(self.velocity, self.noise).flatten().tolist()


class EventSampling(Modes):
    def __init__(self, weights, data):
        self.model = model = events.NextEvent(Weights.read(weights)).requires_grad_(False)
        self.data = model.given(data)
        way = lambda step: torch.inference_mode()(lambda plan: events.sample_events(model, step, **plan))
        self.ways = {"eager": way(model.step), "compiled": way(torch.compile(model.step))}

    def check(self, _):
        return [self.model(*self.data).item()]


class Product(Modes):
    def __init__(self, size):
        square = torch.rand(size, size)
        self.ways = {"eager": lambda _: square @ square}
