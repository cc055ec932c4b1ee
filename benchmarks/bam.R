# Prints the seconds that bam takes on a table of x, y, z and truth, and its RMS error.
suppressMessages(library(mgcv))
arguments <- commandArgs(TRUE)
data <- read.table(arguments[1], col.names = c("x", "y", "z", "truth"), colClasses = "numeric")
k <- as.integer(arguments[2])
seconds <- system.time(fit <- bam(z ~ te(x, y, k = c(k, k)), data = data, discrete = TRUE))[["elapsed"]]
cat(seconds, sqrt(mean((fitted(fit) - data$truth)^2)))
