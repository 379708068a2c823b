"""tick's side of the Hawkes cases."""
import os
import time

import numpy
from scipy.optimize import minimize
from tick.hawkes import ModelHawkesExpKernLogLik, SimuHawkesExpKernels


class Hawkes:
    def __init__(self, work, baseline, branching, decay, events, path):
        self.work, self.decay, self.events = getattr(self, work), decay, events
        self.baseline, self.branching = numpy.array(baseline), numpy.array(branching)
        times, marks = numpy.fromfile(path).reshape(2, -1)
        self.times, self.end = [times[marks == mark] for mark in range(len(baseline))], times[-1]

    def likelihood(self):
        threads = int(os.environ.get("STOCHLAB_THREADS") or os.cpu_count())
        return ModelHawkesExpKernLogLik(self.decay, n_threads=threads).fit([self.times], end_times=self.end)

    def check(self, _):
        """The log-likelihood per event of the true process, and of a fit. tick measures it from a rate of 1."""
        truth = self.likelihood().loss(numpy.concatenate([self.baseline, self.branching.ravel()]))
        return [-loss - len(self.times) * self.end / self.events for loss in (truth, self.fit())]

    def simulate(self):
        SimuHawkesExpKernels(self.branching, self.decay, self.baseline, max_jumps=self.events, verbose=False).simulate()

    def fit(self):
        """tick cannot learn the decay, so both sides are given the true one."""
        model, marks = self.likelihood(), len(self.times)
        rates = [len(each) / self.end / 2 for each in self.times]
        start = numpy.concatenate([rates, numpy.full(marks**2, 0.5 / marks)])
        both = lambda at: model.loss_and_grad(at, numpy.empty_like(at))
        return minimize(both, start, jac=True, method="L-BFGS-B", bounds=[(1e-6, None)] * len(start), tol=1e-7).fun

    def operations(self, _):
        return None

    def time(self, _):
        started = time.perf_counter()
        self.work()
        return {"tick": 1000 * (time.perf_counter() - started)}
