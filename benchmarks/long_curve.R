# Prints smooth.spline's seconds and RMS error, for a file of x, y and the truth.
table <- matrix(scan(commandArgs(TRUE)[1], quiet = TRUE), ncol = 3, byrow = TRUE)
seconds <- Inf
for (run in 1:2) {
  took <- system.time(fit <- smooth.spline(table[, 1], table[, 2], all.knots = TRUE))
  seconds <- min(seconds, took[["elapsed"]])
}
cat(seconds, sqrt(mean((predict(fit, table[, 1])$y - table[, 3])^2)))
