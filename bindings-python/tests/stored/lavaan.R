# Writes the expected values lavaan.csv, and partable.csv, with lavaan 0.6.14. Run it from the root of the checkout.
# The data and the model are those of support.py.
library(lavaan)

data <- read.csv("examples/data/bfi.csv")[1:600, ]
row <- seq_len(nrow(data)) - 1
data$A3[row %% 4 == 0] <- NA
data$N2[row %% 3 == 0 & data$N1 %in% 4:6] <- NA
model <- "agree =~ A2 + a*A3 + b*A4 + A5\nneuro =~ N1 + N2 + N3 + N4"
items <- c("A2", "A3", "A4", "A5", "N1", "N2", "N3", "N4")

keyed <- function(table, column) {
  group <- if (is.null(table$group)) 1 else pmax(table$group, 1)
  setNames(table[[column]], paste0(table$lhs, table$op, table$rhs, "@", group))
}
reported <- function(fit, measures = c("chisq", "df", "logl", "aic", "cfi", "rmsea", "srmr")) {
  table <- parameterEstimates(fit)
  list(est = keyed(table, "est"), se = keyed(table, "se"), measures = unclass(fitMeasures(fit, measures)))
}

fit <- cfa(model, data, missing = "ml")
equal <- cfa(gsub("b*", "a*", model, fixed = TRUE), data, missing = "ml")
standardized <- standardizedSolution(fit)
indices <- modindices(fit, sort. = TRUE, maximum.number = 5)
cases <- list(
  fiml = c(reported(fit), list(
    std = keyed(standardized, "est.std"), std.se = keyed(standardized, "se"),
    mi = keyed(indices, "mi"), r2 = lavInspect(fit, "rsquare"),
    implied = fitted(fit)$cov["A2", ], residual = residuals(fit, type = "raw")$cov["A2", ],
    scores = lavPredict(fit)[1, ], wald = c(chisq = lavTestWald(fit, "a == b")$stat),
    compare = c(chisq.diff = lavTestLRT(fit, equal)[2, "Chisq diff"]),
    saturated.mean = lavInspect(fit, "h1")$mean, saturated.cov = lavInspect(fit, "h1")$cov["A3", ]
  )),
  mlr = reported(cfa(model, data, missing = "ml", estimator = "MLR"), c("chisq.scaled", "df")),
  listwise = reported(cfa(model, data, std.lv = TRUE)),
  two.stage = reported(cfa(model, data, missing = "two.stage"), "df"),
  groups = reported(
    cfa(gsub("[ab]\\*", "", model), data, missing = "ml", group = "gender", group.equal = "loadings")
  ),
  growth = reported(
    growth("i =~ 1*N1 + 1*N2 + 1*N3 + 1*N4\ns =~ 0*N1 + 1*N2 + 2*N3 + 3*N4", data, missing = "ml")
  ),
  regression = reported(sem("N2 ~ c*N1 + age\nA3 ~ d*N2\nindirect := c*d", data, missing = "ml", fixed.x = FALSE)),
  ordinal = reported(cfa(model, data, ordered = items), c("chisq.scaled", "df"))
)

rows <- list()
for (case in names(cases)) {
  for (what in names(cases[[case]])) {
    values <- cases[[case]][[what]]
    rows[[paste(case, what)]] <- data.frame(case, what, name = names(values), value = signif(as.numeric(values), 9))
  }
}
write.csv(do.call(rbind, rows), "bindings-python/tests/stored/lavaan.csv", row.names = FALSE, quote = FALSE)
table <- lavaanify(
  model,
  auto.fix.first = TRUE, auto.var = TRUE, auto.cov.lv.x = TRUE, meanstructure = TRUE, int.ov.free = TRUE
)
write.csv(table, "bindings-python/tests/stored/partable.csv", row.names = FALSE)
