# Rscript msm.R FILE 1>2,1>3,2>3 prints each move's rate and its 95% interval. The last state is entered exactly.
library(msm)
given <- commandArgs(trailingOnly = TRUE)
if (!file.exists(given[1]))
  write.csv(data.frame(id = cav$PTNUM, time = cav$years, state = cav$state), given[1], row.names = FALSE)
rows <- read.csv(given[1])
moves <- matrix(as.integer(unlist(strsplit(given[2], "[,>]"))), ncol = 2, byrow = TRUE)
states <- max(rows$state)
first <- matrix(0, states, states)
first[moves] <- 0.15
fit <- msm(state ~ time, subject = id, data = rows, qmatrix = first, deathexact = states,
           control = list(fnscale = 400, reltol = 1e-10, maxit = 500))
rates <- qmatrix.msm(fit)
write.table(cbind(rates$estimates[moves], rates$L[moves], rates$U[moves]), row.names = FALSE, col.names = FALSE)
