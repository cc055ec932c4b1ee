# Prints fields' best seconds a cell without and with standard errors, then its prediction at the first cell.
# The table has the stations and then the cells, as lon, lat, elevation and temperature.
suppressMessages(library(fields))
arguments <- commandArgs(trailingOnly = TRUE)
table <- as.matrix(read.table(arguments[1]))
is_station <- seq_len(nrow(table)) <= as.integer(arguments[2])
stations <- table[is_station, ]
cells <- table[!is_station, ]
fit <- Tps(stations[, 1:2], stations[, 4], Z = stations[, 3], scale.type = "unscaled",
           lambda = as.numeric(arguments[3]), give.warnings = FALSE)

seconds <- function(method, count) {
  some <- cells[seq_len(min(count, nrow(cells))), ]
  system.time(method(fit, some[, 1:2], Z = some[, 3, drop = FALSE]))[["elapsed"]]
}

# fields gets its best size of block. predictSE has a large cost for each call, which is not counted against it.
values <- min(sapply(c(10000, 10000, nrow(cells)), function(count) seconds(predict, count) / min(count, nrow(cells))))
errors <- max(seconds(predictSE, 3000) - seconds(predictSE, 10), 0) / 2990
cat(values, values + errors, format(predict(fit, cells[1:2, 1:2], Z = cells[1:2, 3, drop = FALSE])[1], digits = 12), "\n")
