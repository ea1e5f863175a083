# The recommended preset of docs/method.md, for one clean anchovy cruise folder with a single region, in base R.
# Usage: Rscript recommended.R FOLDER. Prints JSON.
# Times must be in local standard time, and stratum and station_area_km2 are taken as given.
# EPM solves the count model on a grid. This program calls glm, once for the fit and once for each tow of the jackknife.

folder <- commandArgs(trailingOnly = TRUE)[1]
tows <- read.csv(file.path(folder, "tows.csv"), na.strings = "")
trawls <- read.csv(file.path(folder, "trawls.csv"), na.strings = "")
fish <- read.csv(file.path(folder, "fish.csv"), na.strings = "", colClasses = c(pof = "character"))

# Ages ---------------------------------------------------------------------------------------------------------------

STAGES <- 1:11
SPAWNING_HOUR <- 22
SPAWNING_SD_H <- 2
STAGE_AGE_SD_H <- c(2, 2, 4, 4, 4, 4, 3, 3, 5, 3, 3)

# Lo (1985), Eq. 4.
mean_ages_h <- function(temperature_c) 16.07 * exp(-0.1145 * temperature_c - 0.098 * STAGES) * STAGES^1.74
# How much eggs differ in speed, at the middle of the valid temperature range.
development_cv <- unname(coef(lm(STAGE_AGE_SD_H ~ 0 + mean_ages_h(16))))

# Spawning is a normal curve that is cut at two standard deviations, in nine equal slices.
moments_sd <- seq(-16, 16, by = 4) / 9
moment_shares <- dnorm(moments_sd) / sum(dnorm(moments_sd))

# The eggs of one tow, shared among the nights by Bayes' rule. Returns the nights that are fitted.
nights_of_tow <- function(tow, counts) {
  mean_h <- mean_ages_h(tow$temperature_c)
  gaps_h <- diff(mean_h)
  ends_h <- mean_h + c(gaps_h, tail(gaps_h, 1)) / 2
  clock <- as.POSIXlt(tow$time, tz = "UTC")
  peak_age_h <- (clock$hour + clock$min / 60 - SPAWNING_HOUR) %% 24 + 24 * (-1:6)

  stage_given_age <- function(age_h) {
    if (age_h < 0) return(0 * STAGES)
    diff(c(0, plnorm(ends_h, log(age_h), development_cv)))
  }
  # Rows are nights. The columns are moments of spawning here, and stages in the next two.
  ages_h <- outer(peak_age_h, moments_sd * SPAWNING_SD_H, "-")
  stage_given_night <- t(apply(ages_h, 1, function(ages) sapply(ages, stage_given_age) %*% moment_shares))
  misstaged <- 1e-4 * exp(-(outer(peak_age_h, mean_h, "-") / 8)^2 / 2)

  night_given_stage <- prop.table(stage_given_night + misstaged, 2)
  night_given_stage[night_given_stage < 1e-4] <- 0
  count <- as.vector(prop.table(night_given_stage, 2) %*% counts)
  present <- rowSums(stage_given_night)
  hatched <- as.vector((ages_h >= 0) %*% moment_shares) - present
  nights <- data.frame(
    tow = tow$tow, age_days = peak_age_h / 24, count = count, present = present,
    station_area_km2 = tow$station_area_km2, effort_m2 = tow$sampled_area_m2 * tow$fraction_sorted * present
  )
  nights[peak_age_h >= 2 * SPAWNING_SD_H & hatched <= 0.1, ]
}

ground <- tows[tows$stratum == 1, ]
staged <- as.matrix(ground[paste0("stage_", STAGES)])
stage_shares <- prop.table(staged, 1)
is_empty <- rowSums(staged) == 0
stage_shares[is_empty, ] <- rep(colSums(staged) / sum(staged), each = sum(is_empty))
counts <- staged + stage_shares * ground$disintegrated
nights <- do.call(rbind, lapply(seq_len(nrow(ground)), function(row) nights_of_tow(ground[row, ], counts[row, ])))

# Egg production -----------------------------------------------------------------------------------------------------

# The variance is proportional to the mean to the power 1.5.
family <- quasipoisson()
family$variance <- function(mu) mu^1.5
family$dev.resids <- function(y, mu, wt) 4 * wt * (sqrt(y) - sqrt(mu))^2 / sqrt(mu)

# Each tow is a station of its own. Distances are on the ellipsoid's tangent plane, midway between the two stations.
distances_km <- function(latitude, longitude) {
  middle <- outer(latitude, latitude, "+") / 2 * pi / 180
  flattening <- 1 - 0.00669438 * sin(middle)^2
  north <- outer(latitude, latitude, "-") * (1 - 0.00669438) / flattening^1.5
  east <- outer(longitude, longitude, "-") * cos(middle) / sqrt(flattening)
  6378.137 * pi / 180 * sqrt(north^2 + east^2)
}
by_tow <- function(values) as.vector(tapply(values, factor(nights$tow, ground$tow), sum))
density <- by_tow(nights$count / nights$effort_m2 * nights$present) / by_tow(nights$present)
level <- log(density / mean(density) + 0.1)
distance <- distances_km(ground$latitude, ground$longitude)
diag(distance) <- Inf
level_around <- apply(distance, 1, function(km) weighted.mean(level, pmax(1 - (km / sort(km)[13])^2, 0)))
slope <- min(max(coef(lm(level ~ level_around))[2], 0), 1)
nights$z_weight <- exp(-slope * level_around)[match(nights$tow, ground$tow)]

# Returns ln P0, and then Z unless it is given.
fit_counts <- function(nights, z = NULL) {
  formula <- if (is.null(z)) count ~ I(-age_days) + offset(log(effort_m2)) else count ~ offset(log(effort_m2) - z * age_days)
  if (!is.null(z)) nights$z_weight <- 1
  model <- glm(
    formula, family, nights, weights = z_weight * station_area_km2 * present / sqrt(effort_m2),
    start = if (is.null(z)) c(5, 0.3) else 5, control = list(epsilon = 1e-14, maxit = 99)
  )
  if (!is.null(z)) return(unname(coef(model)))
  # The weights for Z have no part in P0.
  z <- unname(coef(model)[2])
  c(fit_counts(nights, z), z)
}

# `refits` has a row for each unit that was excluded. Sums of products of the residuals are variances and covariances.
jackknife_residuals <- function(refits) scale(refits, scale = FALSE) * sqrt(1 - 1 / nrow(refits))

fit <- fit_counts(nights)
z <- fit[2]
residuals <- jackknife_residuals(t(sapply(ground$tow, function(tow) fit_counts(nights[nights$tow != tow, ]))))
log_p0_variance <- sum(residuals[, 1]^2)
z_variance <- sum(residuals[, 2]^2)

log_p0_slope <- (fit_counts(nights, z + 0.001) - fit_counts(nights, z - 0.001)) / 0.002
p0_correction <- 1 + log_p0_slope^2 * z_variance / 2
production <- exp(fit[1]) / p0_correction * sum(ground$station_area_km2) * 1e6
production_cv2 <- log_p0_variance * (1 + 1 / nrow(tows))
from_kurtosis <- 2 / (sum(residuals[, 1]^4) / log_p0_variance^2 - 1 / nrow(ground))
production_df <- min(nrow(ground) - 1, max(from_kurtosis, 3))

# Adults -------------------------------------------------------------------------------------------------------------

sum_by_trawl <- function(values, is_used) {
  as.vector(tapply(ifelse(is_used, values, 0), factor(fish$trawl, trawls$trawl), sum, default = 0))
}
# Picquelle and Stauffer (1985), Eq. 5, as a ratio of totals. The residuals are relative to the mean.
ratio <- function(top, bottom) {
  n <- sum(bottom > 0)
  mean <- sum(top) / sum(bottom)
  list(mean = mean, residuals = (top - mean * bottom) / sum(top) * sqrt(n / (n - 1)), df = n - 1)
}

is_random <- !fish$random_sample %in% "no"
is_female <- fish$sex %in% "F"
is_hydrated <- is_female & fish$hydrated %in% "yes"
is_mature <- is_female & fish$mature %in% "yes"
is_used <- is_mature & is_random
fish$ovary_free_g <- fish$weight_g - fish$gonad_weight_g
weight_line <- lm(weight_g ~ ovary_free_g, fish[is_mature & !is_hydrated, ])
weight_g <- ifelse(is_hydrated, predict(weight_line, fish), fish$weight_g)
females <- sum_by_trawl(1, is_used)
female_weight <- ratio(sum_by_trawl(weight_g, is_used), females)

batches <- fish[!is.na(fish$batch_fecundity) & !fish$pof %in% "0", ]
predicted_batches <- function(batches) predict(lm(batch_fecundity ~ ovary_free_g, batches), fish)
fecundity <- ratio(sum_by_trawl(predicted_batches(batches), is_used), females)
mean_without <- function(trawl) mean(predicted_batches(batches[batches$trawl != trawl, ])[is_used])
regression_cv2 <- sum(jackknife_residuals(cbind(sapply(unique(batches$trawl), mean_without)))^2) / fecundity$mean^2

is_read <- is_used & !is.na(fish$pof)
day_1 <- sum_by_trawl(1, is_read & fish$pof %in% "1")
not_recent <- sum_by_trawl(1, is_read & !is_hydrated & !fish$pof %in% c("0", "1"))
spawning_fraction <- ratio(day_1, 2 * day_1 + not_recent)

mass_g <- function(sex, counted) {
  is_weighed <- fish$sex %in% sex & is_random
  counted * sum_by_trawl(weight_g, is_weighed) / sum_by_trawl(1, is_weighed)
}
female_mass_g <- mass_g("F", trawls$females_counted)
sex_ratio <- ratio(female_mass_g, female_mass_g + mass_g("M", trawls$males_counted))

# Biomass ------------------------------------------------------------------------------------------------------------

biomass_t <- production * female_weight$mean / (sex_ratio$mean * fecundity$mean * spawning_fraction$mean) / 1e6
adult_residuals <- female_weight$residuals - fecundity$residuals - spawning_fraction$residuals - sex_ratio$residuals
adult_cv2 <- sum(adult_residuals^2) + regression_cv2
adult_df <- min(female_weight$df, fecundity$df, spawning_fraction$df, sex_ratio$df)
biomass_cv2 <- production_cv2 + adult_cv2

# Satterthwaite's rule.
df <- biomass_cv2^2 / (production_cv2^2 / production_df + adult_cv2^2 / adult_df)
centre_t <- biomass_t * p0_correction * sqrt(1 + biomass_cv2)
interval_t <- centre_t * exp(qt(c(0.025, 0.975), df) * sqrt(biomass_cv2))

entry <- function(name, estimate, cv2, more = "") {
  sprintf('  "%s": {"estimate": %.8g, "se": %.8g%s}', name, estimate, abs(estimate) * sqrt(cv2), more)
}
adult_entry <- function(name, parameter, more_cv2 = 0) entry(name, parameter$mean, sum(parameter$residuals^2) + more_cv2)
entries <- c(
  entry("daily_egg_production", production, production_cv2),
  entry("z_per_day", z, z_variance / z^2),
  adult_entry("female_weight_g", female_weight),
  adult_entry("batch_fecundity", fecundity, regression_cv2),
  adult_entry("spawning_fraction", spawning_fraction),
  adult_entry("sex_ratio", sex_ratio),
  entry("biomass_t", biomass_t, biomass_cv2, sprintf(', "low": %.8g, "high": %.8g', interval_t[1], interval_t[2]))
)
cat("{\n", paste(entries, collapse = ",\n"), "\n}\n", sep = "")
