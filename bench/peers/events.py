"""Neural point processes. All sequences have one length, so no batch is padded."""
import torch
from torch import nn
from torch.nn import functional

from layers import TransformerLayer, filled, linear, mlp, normal_log_density


class OnEvents(nn.Module):
    """Its loss reads each gap as a standardised logarithm z, and its mark. Both are [batch, event]."""

    def __init__(self, weights):
        super().__init__()
        self.centre, self.spread = weights["scaling"][:2].tolist()
        table = weights.arrays.get("markEmbedding.table")
        self.embedding = None if table is None else nn.Embedding.from_pretrained(table, freeze=False)

    def given(self, sequences):
        times = torch.tensor([[each["start"], *each["times"]] for each in sequences], dtype=torch.float64)
        marks = torch.tensor([each.get("marks", [0] * len(each["times"])) for each in sequences])
        self.data = ((times.diff().log() - self.centre) / self.spread).float(), marks
        return self.data

    def batch(self, count):
        chosen = torch.randperm(len(self.data[0]))[:count]
        return [part[chosen] for part in self.data]

    def features(self, z, mark):
        return z[..., None] if self.embedding is None else torch.cat([z[..., None], self.embedding(mark)], -1)

    def previous(self, z, mark):
        none = 0 if self.embedding is None else self.embedding.num_embeddings - 1
        return self.features(functional.pad(z[:, :-1], (1, 0)), functional.pad(mark[:, :-1], (1, 0), value=none))


def gru_arrays(weights, suffix=""):
    return {
        f"{name}_{short}{suffix}": weights[f"encoder.{side}.{name}"].t()
        for side, short in (("input", "ih"), ("hidden", "hh"))
        for name in ("weight", "bias")
    }


def clamp_log(x):
    return x + (x.clamp(-5, 3) - x).detach()


class LogNormMix(OnEvents):
    def __init__(self, weights):
        super().__init__(weights)
        inputs = len(weights["encoder.input.weight"])
        self.gru = filled(nn.GRU(inputs, 64, batch_first=True), **gru_arrays(weights, "_l0"))
        self.mixture = linear(*(weights["decoder." + name] for name in ("weight", "location", "width")))
        self.mark_head = None if self.embedding is None else mlp(weights["markHead"], nn.Tanh)

    def forward(self, z, mark):
        history = self.gru(self.previous(z, mark))[0]
        logits, means, log_sds = self.mixture(history).chunk(3, 2)
        each = clamp_log(logits).log_softmax(2) + normal_log_density(z[..., None], means, clamp_log(log_sds))
        loss = -each.logsumexp(2).mean()
        return loss if self.mark_head is None else loss + functional.cross_entropy(self.mark_head(history).mT, mark)


class NextEvent(LogNormMix):
    """One step of sampling, for a model with marks."""

    def __init__(self, weights):
        super().__init__(weights)
        self.cell = filled(nn.GRUCell(self.gru.input_size, 64), **gru_arrays(weights))

    def step(self, state, z, mark):
        state = self.cell(self.features(z, mark), state)
        logits, means, log_sds = self.mixture(state).chunk(3, 1)
        chosen = draw(logits.clamp(-5, 3))
        sd = log_sds.gather(1, chosen).clamp(-5, 3).exp()
        return state, (means.gather(1, chosen) + sd * torch.randn_like(sd))[:, 0], draw(self.mark_head(state))[:, 0]


def draw(logits):
    """One uniform number for each row. torch.multinomial takes one for each entry, and is slower."""
    below = logits.softmax(1).cumsum(1)[:, :-1]
    return (below < torch.rand(len(logits), 1)).sum(1, keepdim=True)


def sample_events(model, step, paths, events):
    state, z, mark = torch.zeros(paths, 64), torch.zeros(paths), torch.full((paths,), model.embedding.num_embeddings - 1)
    drawn = []
    for _ in range(events):
        state, z, mark = step(state, z, mark)
        drawn.append((z, mark))
    gaps, marks = (torch.stack(part, 1) for part in zip(*drawn))
    return (gaps.double() * model.spread + model.centre).exp().cumsum(1), marks


class Thp(OnEvents):
    def __init__(self, weights):
        super().__init__(weights)
        self.embed, self.level = mlp(weights["encoder.embed"]), linear(weights["decoder.level"])
        self.layers = nn.ModuleList(TransformerLayer(each, cross=False) for each in weights["encoder.layers"])
        self.rates, self.slopes = nn.Parameter(weights["encoder.rates"]), nn.Parameter(weights["decoder.slopes"])

    def forward(self, z, mark):
        tokens, places, index = self.embed(self.previous(z, mark)), torch.arange(z.shape[1]), torch.arange(6)
        age = places[:, None] - places
        bias = (-self.rates.exp() * age).masked_fill((age < 0) | (age > 64), -torch.inf)
        for layer in self.layers:
            tokens = layer(tokens, bias=bias[None])
        level, wait = self.level(tokens), (z * self.spread).exp()[..., None]
        # One draw in each of six stretches that widen.
        widths = (2 * index + 1) / 36
        nodes = wait * (index**2 / 36 + widths * torch.rand(6))
        area = (functional.softplus(level[:, :, None] + nodes[..., None] * self.slopes).sum(3) * widths * wait).sum(2)
        rate = functional.softplus(level + wait * self.slopes).gather(2, mark[..., None])[..., 0]
        return -((rate * self.spread).log() + z * self.spread - area).mean()
