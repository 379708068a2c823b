import { servePapers } from "../runs/slurm/task";
import { paperNamed } from "./registry";

servePapers(paperNamed);
