# Usage: Rscript krige.R FOLDER. Kriges the satellite's withheld cells with gstat from 60 neighbours, and prints the RMSE.
suppressMessages(library(gstat))
cells <- function(file) setNames(read.csv(file.path(commandArgs(TRUE)[1], file)), c("x", "y", "z"))
observed <- cells("observed.csv")
withheld <- cells("truth/withheld.csv")
set.seed(1)
some <- observed[sample(nrow(observed), 5000), ]
# With a nugget the fit does not converge.
model <- fit.variogram(variogram(z ~ 1, ~ x + y, some), vgm(NA, "Exp", NA))
found <- krige(z ~ 1, ~ x + y, observed, withheld[1:2], model, nmax = 60, debug.level = 0)
cat(sqrt(mean((found$var1.pred - withheld$z)^2)))
