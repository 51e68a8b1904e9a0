# Writes along.csv: made-up samples, and what gstat kriges from them in 3D and by krigeST.
suppressMessages({library(gstat); library(sp); library(spacetime)})
set.seed(1)
places <- data.frame(x = round(runif(12, 0, 1000)), y = round(runif(12, 0, 1000)))
rows <- cbind(places[rep(1:12, 6), ], t = rep(c(1, 2, 4, 5, 8, 9), each = 12))
rows$z <- round(sin(rows$x / 200 + rows$t / 3) + rows$y / 500 + rnorm(72, 0, 0.3), 3)
gaps <- c(3, 15, 27, 40, 66)
targets <- rbind(rows[gaps, 1:3], data.frame(x = c(100, 500, 950), y = c(700, 450, 20), t = c(2, 3, 11)))
targets <- targets[order(targets$t), ]
rows <- rows[-gaps, ]

in_time <- function(own) {
  list(SpatialPoints(own[1:2]), as.POSIXct("2005-01-01", tz = "UTC") + own$t * 86400)
}
space_time <- function(model) {
  attr(model, "temporal unit") <- "days"
  known <- do.call(STIDF, c(in_time(rows), list(rows["z"])))
  made <- krigeST(z ~ 1, known, do.call(STI, in_time(targets)), model, computeVar = TRUE)
  made@data[c("var1.pred", "var1.var")]
}
results <- list(
  ellipsoid = krige(z ~ 1, ~ x + y + t, rows, targets, debug.level = 0,
    model = vgm(1, "Sph", 600, 0.1, anis = c(40, 0, 0, 0.5, 0.01)))[4:5],
  separable = space_time(vgmST("separable",
    space = vgm(0.8, "Exp", 300, 0.2), time = vgm(1, "Exp", 3), sill = 1.5)),
  product_sum = space_time(vgmST("productSum",
    space = vgm(0.5, "Sph", 700, 0.1), time = vgm(0.4, "Exp", 2), k = 2)),
  sum_metric = space_time(vgmST("sumMetric", space = vgm(0.3, "Exp", 200, 0.05),
    time = vgm(0.2, "Sph", 6), joint = vgm(0.6, "Exp", 250, 0.1), stAni = 100))
)
kriged <- lapply(names(results), function(name) {
  data.frame(case = name, targets, z = results[[name]][[1]], var = results[[name]][[2]])
})
write.csv(do.call(rbind, c(list(data.frame(case = "samples", rows, var = 0)), kriged)), "along.csv",
  row.names = FALSE, quote = FALSE)
