import { serveJobs } from "../../lib/runs/schedule";
import { toyPaper } from "./toy-paper";

serveJobs(() => toyPaper.jobKinds);
