# Prints fields' best seconds a cell, then its prediction at the first cell.
# predictSE is not timed: it calls predict once for each station, so even a few thousand cells take many minutes.
# The table has the stations and then the cells, as lon, lat, elevation and temperature.
suppressMessages(library(fields))
arguments <- commandArgs(trailingOnly = TRUE)
table <- as.matrix(read.table(arguments[1]))
is_station <- seq_len(nrow(table)) <= as.integer(arguments[2])
stations <- table[is_station, ]
cells <- table[!is_station, ]
fit <- Tps(stations[, 1:2], stations[, 4], Z = stations[, 3], scale.type = "unscaled",
           lambda = as.numeric(arguments[3]), give.warnings = FALSE)

seconds <- function(count) {
  some <- cells[seq_len(min(count, nrow(cells))), ]
  system.time(predict(fit, some[, 1:2], Z = some[, 3, drop = FALSE]))[["elapsed"]]
}

# fields gets its best size of block.
a_cell <- function(count) seconds(count) / min(count, nrow(cells))
cat(min(sapply(c(10000, 10000, nrow(cells)), a_cell)),
    format(predict(fit, cells[1:2, 1:2], Z = cells[1:2, 3, drop = FALSE])[1], digits = 12), "\n")
