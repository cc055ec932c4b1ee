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

seconds_a_cell <- function(method, count) {
  some <- cells[seq_len(min(count, nrow(cells))), ]
  job <- function() method(fit, some[, 1:2], Z = some[, 3, drop = FALSE])
  min(replicate(2, system.time(job())[["elapsed"]])) / nrow(some)
}

# fields gets its best size of block. Each call of predictSE repeats work on the stations, which large blocks spread.
values <- min(sapply(c(10000, nrow(cells)), seconds_a_cell, method = predict))
errors <- min(sapply(c(5000, 20000), seconds_a_cell, method = predictSE))
cat(values, values + errors, format(predict(fit, cells[1:2, 1:2], Z = cells[1:2, 3, drop = FALSE])[1], digits = 12), "\n")
