"""JAX's side of three cases, as plain functions of our weights. A whole step is one compiled program."""
import math

import jax
import numpy
from jax import numpy as jnp

LOG_SQRT_2PI = 0.5 * math.log(2 * math.pi)


def nested(arrays):
    tree = {}
    for name, array in arrays.items():
        *path, last = name.split(".")
        place = tree
        for part in path:
            place = place.setdefault(part, {})
        place[last] = jnp.asarray(array.numpy())
    return tree


def listed(tree):
    return [tree[str(i)] for i in range(len(tree))]


def linear(weights, x):
    return x @ weights["weight"] + weights.get("bias", 0)


def joined(parts, x):
    """Several layers that read one input, as a single product."""
    whole = {name: jnp.concatenate([part[name] for part in parts], -1) for name in parts[0]}
    return jnp.split(linear(whole, x), len(parts), -1)


def mlp(weights, x):
    *hidden, last = listed(weights["layers"])
    for layer in hidden:
        x = jax.nn.relu(linear(layer, x))
    return linear(last, x)


def normal_log_density(y, mean, log_sd):
    return -0.5 * ((y - mean) * jnp.exp(-log_sd)) ** 2 - log_sd - LOG_SQRT_2PI


def cnp(weights, seen_x, seen_y, x, y):
    pairs = jnp.concatenate([seen_x, seen_y], 2)
    code = jnp.concatenate([mlp(pool["after"], mlp(pool["before"], pairs).mean(1)) for pool in listed(weights["pools"])], 1)
    x, y = jnp.concatenate([seen_x, x], 1), jnp.concatenate([seen_y, y], 1)
    hidden = jax.nn.relu(linear(weights["fromInput"], x) + linear(weights["fromCode"], code)[:, None])
    mean, raw = jnp.split(mlp(weights["decoder"], hidden), 2, 2)
    return -normal_log_density(y, mean, jnp.log(0.1 + 0.9 * jax.nn.softplus(raw))).mean()


def transformer_layer(weights, tokens, sources):
    attention, norms = weights["attention"], listed(weights["norms"])
    norm = lambda at, x: jax.nn.standardize(x, epsilon=1e-5) * norms[at]["gain"] + norms[at]["bias"]
    parts = [linear(attention["query"], tokens), *joined([attention["key"], attention["value"]], sources)]
    read = jax.nn.dot_product_attention(*(part.reshape(*part.shape[:2], 4, -1) for part in parts))
    tokens = norm(0, tokens + linear(attention["output"], read.reshape(tokens.shape)))
    return norm(1, tokens + mlp(weights["network"], tokens))


def tnp_d(weights, seen_x, seen_y, x, y):
    seen, (*layers, last) = seen_x.shape[1], listed(weights["layers"])
    pairs = [jnp.concatenate(pair, 2) for pair in ([seen_x, seen_y], [x, jnp.zeros_like(y)])]
    tokens = mlp(weights["embed"], jnp.concatenate(pairs, 1))
    for layer in layers:
        tokens = transformer_layer(layer, tokens, tokens[:, :seen])
    targets = transformer_layer(last, tokens[:, seen:], tokens[:, :seen])
    return -normal_log_density(y, *jnp.split(mlp(weights["head"], targets), 2, 2)).mean()


def lognormmix(weights, z, _):
    def step(state, projected):
        inputs, own = jnp.split(projected, 3, 1), jnp.split(linear(weights["encoder"]["hidden"], state), 3, 1)
        reset, update = (jax.nn.sigmoid(inputs[k] + own[k]) for k in range(2))
        state = (1 - update) * jnp.tanh(inputs[2] + reset * own[2]) + update * state
        return state, state

    clamp = lambda x: x + jax.lax.stop_gradient(x.clip(-5, 3) - x)
    z = z.T[..., None]
    previous = jnp.concatenate([jnp.zeros_like(z[:1]), z[:-1]])
    history = jax.lax.scan(step, jnp.zeros((z.shape[1], 64)), linear(weights["encoder"]["input"], previous))[1]
    logits, means, log_sds = joined([weights["decoder"][name] for name in ("weight", "location", "width")], history)
    return -jax.nn.logsumexp(jax.nn.log_softmax(clamp(logits)) + normal_log_density(z, means, clamp(log_sds)), 2).mean()


LOSSES = {"cnp": cnp, "tnp-d": tnp_d, "lognormmix": lognormmix}


class Trainer:
    """Adam. Each size of batch gets a program of its own, so nothing is padded."""

    def __init__(self, design, weights, rate):
        def step(state, batch):
            weights, first, second, count = state
            loss, gradient = jax.value_and_grad(LOSSES[design])(weights, *batch)
            count += 1
            first = jax.tree.map(lambda m, g: 0.9 * m + 0.1 * g, first, gradient)
            second = jax.tree.map(lambda v, g: 0.999 * v + 0.001 * g * g, second, gradient)
            move = lambda w, m, v: w - rate * m / (1 - 0.9**count) / (jnp.sqrt(v / (1 - 0.999**count)) + 1e-8)
            return (jax.tree.map(move, weights, first, second), first, second, count), loss

        self.step = jax.jit(step, donate_argnums=0)
        weights = nested({name: array.clone() for name, array in weights.arrays.items()})
        self.state = (weights, *(jax.tree.map(jnp.zeros_like, weights) for _ in range(2)), jnp.zeros((), jnp.float32))

    def descend(self, batches):
        """A step runs while the next batch is made."""
        losses = []
        for batch in batches:
            self.state, loss = self.step(self.state, [numpy.asarray(part) for part in batch])
            losses.append(loss)
        return [float(loss) for loss in losses]
