import { serve } from "../runs/workers";
import { kindNamed } from "./kinds";
import { runTrial, type Trial } from "./trial";

serve((trial: Trial, notify: (share: number) => void) => runTrial(kindNamed(trial.kind).family, trial, notify));
