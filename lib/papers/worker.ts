import { serveJobs } from "../runs/schedule";
import { paperNamed } from "./registry";

serveJobs((slug) => paperNamed(slug).jobKinds);
