# Times one gstat job and writes its result. See speed.py.
suppressMessages(library(gstat))
arguments <- commandArgs(trailingOnly = TRUE)
job <- arguments[1]
folder <- arguments[2]
neighbours <- as.numeric(arguments[4])

read_columns <- function(name, columns) {
  path <- file.path(folder, name)
  values <- readBin(path, "double", file.size(path) / 8)
  setNames(as.data.frame(matrix(values, ncol = length(columns), byrow = TRUE)), columns)
}
samples <- read_columns("samples", c("x", "y", "z"))
targets <- read_columns("targets", c("x", "y"))
model <- if (arguments[3] == "spherical") vgm(1, "Sph", 2000, 0.1) else vgm(1, "Exp", 2000 / 3, 0.1)
if (neighbours == 0) neighbours <- Inf

seconds <- system.time(result <- switch(job,
  krige = krige(z ~ 1, ~ x + y, samples, targets, model, nmax = neighbours, debug.level = 0)[3:4],
  variogram = variogram(z ~ 1, ~ x + y, samples, cutoff = 4700, width = 4700 / 15)[c("gamma", "dist")],
  validate = krige.cv(z ~ 1, ~ x + y, samples, model = model, verbose = FALSE)[1:2]
))[["elapsed"]]
writeBin(unlist(result, use.names = FALSE), file.path(folder, "result"))
cat(seconds)
