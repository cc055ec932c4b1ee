# Prints fields' best seconds for a GCV fit and for a new lambda with leverages and a surface, then its V.
suppressMessages(library(fields))
arguments <- commandArgs(trailingOnly = TRUE)
table <- as.matrix(read.table(arguments[1]))
axis <- seq(0, 1, length.out = as.integer(arguments[2]))
grid <- as.matrix(expand.grid(axis, axis))

best <- function(job, repeats) min(replicate(repeats, system.time(job())[["elapsed"]]))

build <- best(function() {
  fit <<- Tps(table[, 1:2], table[, 3], scale.type = "unscaled", give.warnings = FALSE)
}, 2)

# The hat diagonal comes from the stored eigenvectors, squared beforehand: the cheapest route fields allows.
free <- fit$nt
vectors <- qr.qy(fit$matrices$qr.T, rbind(matrix(0, free, ncol(fit$matrices$V)), fit$matrices$V))
squares <- vectors^2
inverse_eigenvalues <- fit$matrices$D[-seq_len(free)]
leverage <- function(lambda) 1 - squares %*% (1 - 1 / (1 + lambda * inverse_eigenvalues))
stopifnot(abs(sum(leverage(fit$lambda)) - fit$eff.df) < 1e-6)
new_lambda <- best(function() {
  leverage(2 * fit$lambda)
  predict(fit, grid, lambda = 2 * fit$lambda)
}, 5)

cat(build, new_lambda, fit$lambda.est["GCV", "GCV"], "\n")
