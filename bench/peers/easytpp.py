"""EasyTPP's side of the race from the start of a process: `easytpp.py SETTINGS`. It uses that library's loader and models."""
import copy
import json
import sys

import torch
from easy_tpp.config_factory import DataConfig, DataSpecConfig, ModelConfig
from easy_tpp.model.nhp import NHP
from easy_tpp.model.thp import THP
from easy_tpp.preprocess import TPPDataLoader

MARKS = 10


@torch.no_grad()
def score(model, batches):
    losses, counts = zip(*(model.loglike_loss(**batch) for batch in batches))
    return -float(sum(losses)) / sum(counts)


def main(model, width, rate, batchSize, epochs, seed, target, files, rescore=False):
    torch.manual_seed(seed)
    specs = DataSpecConfig(num_event_types=MARKS, pad_token_id=MARKS, padding_side="right")
    data = DataConfig(train_dir=files[0], valid_dir=files[1], test_dir=files[1], data_format="pkl", specs=specs)
    loader = TPPDataLoader(data, batch_size=batchSize)
    training, validation = loader.train_loader(shuffle=True), list(loader.valid_loader())
    config = ModelConfig(hidden_size=width, num_event_types=MARKS, num_event_types_pad=MARKS + 1, event_pad_index=MARKS)
    network = {"nhp": NHP, "thp": THP}[model](config)
    adam = torch.optim.Adam(network.parameters(), rate)
    result = {"best": -1e9}
    for _ in range(epochs):
        for batch in training:
            loss, count = network.loglike_loss(**batch)
            adam.zero_grad()
            (loss / count).backward()
            adam.step()
        found = score(network, validation)
        if found > result["best"]:
            result["best"], kept = found, copy.deepcopy(network)
        if found >= target:
            break
    if rescore:
        # Its own score averages the intensity at 20 even points of a gap, both ends included.
        kept.use_mc_samples, kept.loss_integral_num_sample_per_step = False, 1000
        result["exact"] = score(kept, validation)
    print(json.dumps(result))


main(**json.loads(sys.argv[1]))
