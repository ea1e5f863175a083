# Ordinary kriging from its definitions, one system for each place. Prints JSON.
# Arguments: a CSV of stations (x, y, z), a CSV of cells (x, y, area), the nugget, the partial sill and the range.
arguments <- commandArgs(trailingOnly = TRUE)
stations <- read.csv(arguments[1])
cells <- read.csv(arguments[2])
nugget <- as.numeric(arguments[3])
partial_sill <- as.numeric(arguments[4])
range <- as.numeric(arguments[5])

distances <- function(a, b) sqrt(outer(a$x, b$x, "-")^2 + outer(a$y, b$y, "-")^2)
signal <- function(a, b) partial_sill * exp(-3 * distances(a, b) / range)

# The weights by generalised least squares, with no Lagrange multiplier.
weights_at <- function(from, places) {
  inverse <- solve(signal(from, from) + diag(nugget, nrow(from)))
  simple <- inverse %*% signal(from, places)
  simple + outer(rowSums(inverse) / sum(inverse), 1 - colSums(simple))
}

# The variance of (weights · the stations' true values) − (areas · the places' true values).
pattern_variance <- function(from, weights, places, areas) {
  points <- rbind(from[c("x", "y")], places[c("x", "y")])
  contrast <- c(weights, -areas)
  drop(contrast %*% signal(points, points) %*% contrast)
}

left_out <- sapply(seq_len(nrow(stations)), function(i) {
  weights <- drop(weights_at(stations[-i, ], stations[i, ]))
  variance <- pattern_variance(stations[-i, ], weights, stations[i, ], 1) + nugget * (1 + sum(weights^2))
  residual <- stations$z[i] - sum(weights * stations$z[-i])
  c(residual, residual^2 / variance)
})

weights <- weights_at(stations, cells)
total_weights <- drop(weights %*% cells$area)
from_pattern <- pattern_variance(stations, total_weights, cells, cells$area)
cell_variances <- sapply(seq_len(nrow(cells)), function(j) {
  away <- drop(distances(stations, cells[j, ]))
  reach <- sort(away)[16]
  scale <- weighted.mean(left_out[2, ], (away <= reach) * exp(-2 * (away / reach)^2))
  scale * (pattern_variance(stations, weights[, j], cells[j, ], 1) + nugget * sum(weights[, j]^2))
})
cat(jsonlite::toJSON(list(
  values = drop(stations$z %*% weights),
  cell_variances = cell_variances,
  total_weights = total_weights,
  total_variance = sum((total_weights * left_out[1, ])^2) + from_pattern * weighted.mean(left_out[2, ], total_weights^2)
), digits = NA, auto_unbox = TRUE))
