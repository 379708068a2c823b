// Papers on temporal point processes divide the log-likelihood by different things, so each unit names its divisor.
export const NLL_PER_GAP = "nats per test gap, lower is better";
export const NLL_PER_TIME = "nats per unit of time, lower is better";
export const PER_EVENT = "nats per test event, higher is better";
export const PER_SEQUENCE = "nats per sequence, higher is better";
export const PER_TEST_SET = "test log-likelihood in nats, summed over the test sequences; higher is better";
