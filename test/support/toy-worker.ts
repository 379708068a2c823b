import { servePapers } from "../../lib/runs/slurm/task";
import { toyPaper } from "./toy-paper";

servePapers(() => toyPaper);
