# Writes the simulated clinic that the tests save in every form. Run in this folder: Rscript simulate.R
# Python cannot write .sas7bdat, so that copy is made here too (haven 2.5.1).
set.seed(1)
n <- 400
close <- as.Date("1999-12-31")
infected <- close - round(runif(n, 5, 45) * 365.25)
age <- round(runif(n, 15, 45), 1)
alcohol <- sample(c("light", "modéré", "heavy"), n, replace = TRUE, prob = c(0.5, 0.25, 0.25))
days <- rweibull(n, 3, 365.25 * exp(3.9 - 0.015 * age - 0.4 * (alcohol == "heavy")))
clinic <- data.frame(
  id = sprintf("P%03d", 1:n), infected, first_seen = infected + ceiling(days * runif(n)),
  last_seen = pmin(infected + ceiling(days), close), cirrhosis = as.integer(infected + days <= close),
  age, alcohol
)
clinic <- head(clinic[clinic$first_seen < clinic$last_seen, ], 120)
write.csv(clinic, "clinic.csv", row.names = FALSE, quote = FALSE, fileEncoding = "UTF-8")

clinic$score <- c(haven::tagged_na("A"), NA, seq_len(nrow(clinic) - 2))
clinic$last_seen <- as.POSIXct(paste(clinic$last_seen, "14:30"), tz = "UTC")
haven::write_sas(clinic, "clinic.sas7bdat")
