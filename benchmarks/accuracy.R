# Fits and kriges each case of a CSV with gstat's own starting values. See accuracy.py.
suppressMessages(library(gstat))
files <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(files[1])

predict_with <- function(families, known, fresh) {
  tryCatch({
    empirical <- variogram(z ~ 1, ~ x + y, known)
    model <- fit.variogram(empirical, vgm(NA, families, NA, NA))
    krige(z ~ 1, ~ x + y, known, fresh, model, debug.level = 0)$var1.pred
  }, error = function(e) rep(NA, nrow(fresh)))
}

results <- lapply(split(rows, rows$case), function(case) {
  known <- case[case$fresh == 0, ]
  fresh <- case[case$fresh == 1, ]
  suppressWarnings(cbind(
    fresh$case,
    predict_with("Sph", known, fresh),
    predict_with(c("Sph", "Exp", "Gau"), known, fresh)
  ))
})
write.table(do.call(rbind, results), files[2], row.names = FALSE, col.names = FALSE, na = "nan")
