# Simulates batches, and fits them with R's own regressions. The output is log_link.json:
#   Rscript log_link.R > log_link.json
set.seed(1)
fits <- function(weight_g, batch) {
  control <- glm.control(epsilon = 1e-13, maxit = 200)
  models <- list(
    gamma = glm(batch ~ weight_g, Gamma("log"), control = control),
    gamma_power = glm(batch ~ log(weight_g), Gamma("log"), control = control),
    negative_binomial = MASS::glm.nb(batch ~ weight_g, control = glm.control(epsilon = 1e-10, maxit = 200))
  )
  results <- lapply(models, function(model) list(coefficients = unname(coef(model)), covariance = unname(vcov(model))))
  list(weight_g = weight_g, batch = batch, fits = results)
}
large_g <- round(runif(40, 180, 520), 1)
small_g <- round(runif(25, 5, 25), 1)
samples <- list(
  scattered = fits(large_g, rnbinom(40, size = 0.9, mu = exp(7 + 0.005 * large_g))),
  # With so few eggs, the negative binomial differs clearly from the gamma.
  few_eggs = fits(small_g, 1 + rnbinom(25, size = 4, mu = 0.05 * small_g^2))
)
cat(jsonlite::toJSON(samples, digits = I(10)), "\n", sep = "")
