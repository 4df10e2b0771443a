# The concurrent MWU in R, speaking nmfref's protocol: gradient, step and run. It needs jsonlite.
#
#     nmfref validate step --exec 'Rscript examples/mwu.R'
#
# To validate your own code, call it from `answer`, and keep everything below that.

nmf_gradient <- function(V, W, H) {
  R <- 2 * (W %*% H - V)
  list(dW = R %*% t(H), dH = t(W) %*% R)
}

mwu_step <- function(U, W, H, epsilon) {
  g <- nmf_gradient(U, W, H)
  Z <- 1 - epsilon * (sum(W * g$dW) + sum(H * g$dH))
  list(W = W * (1 - epsilon * g$dW) / Z, H = H * (1 - epsilon * g$dH) / Z)
}

mwu_run <- function(V, W, H, epsilon, steps) {
  C <- 4 * ncol(W) * length(V)^0.25 * sqrt(norm(V, "F"))
  pair <- list(W = W, H = H)
  for (t in seq_len(steps)) pair <- mwu_step(V / C^2, pair$W, pair$H, epsilon)
  list(W = C * pair$W, H = C * pair$H)
}

answer <- function(q) {
  switch(q$kind,
    gradient = nmf_gradient(q$V, q$W, q$H),
    step = mwu_step(q$U, q$W, q$H, q$epsilon),
    run = mwu_run(q$V, q$W0, q$H0, q$epsilon, q$steps),
    stop("this program has gradient, step and run only")
  )
}

# toJSON rounds numbers, to 4 decimals by default, so they go as strings with every digit.
with_every_digit <- function(A) matrix(sprintf("%.17g", A), nrow(A))

input <- file("stdin", "r")
while (length(request <- readLines(input, n = 1)) > 0) {
  reply <- tryCatch(
    lapply(answer(jsonlite::fromJSON(request)), with_every_digit),
    error = function(failure) list(error = jsonlite::unbox(conditionMessage(failure)))
  )
  cat(jsonlite::toJSON(reply), "\n", sep = "")
  flush(stdout())
}
