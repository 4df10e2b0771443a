// The concurrent MWU in JavaScript, speaking nmfref's protocol: gradient, step and run.
//
//     nmfref validate step --exec 'node examples/mwu.js'

const sum = (values) => values.reduce((a, b) => a + b, 0);
const map = (A, f) => A.map((row, i) => row.map((x, j) => f(x, i, j)));
const transpose = (A) => A[0].map((_, j) => A.map((row) => row[j]));
const times = (A, B) => A.map((row) => B[0].map((_, j) => sum(row.map((x, k) => x * B[k][j]))));

function gradient({ V, W, H }) {
  const twiceResidual = map(times(W, H), (x, i, j) => 2 * (x - V[i][j]));
  return { dW: times(twiceResidual, transpose(H)), dH: times(transpose(W), twiceResidual) };
}

function step({ U, W, H, epsilon }) {
  const { dW, dH } = gradient({ V: U, W, H });
  const inner = (A, B) => sum(map(A, (x, i, j) => x * B[i][j]).flat());
  const Z = 1 - epsilon * (inner(W, dW) + inner(H, dH));
  const update = (A, dA) => map(A, (x, i, j) => (x * (1 - epsilon * dA[i][j])) / Z);
  return { W: update(W, dW), H: update(H, dH) };
}

function run({ n, m, r, V, W0, H0, epsilon, steps }) {
  const C = 4 * r * (n * m) ** 0.25 * Math.sqrt(Math.hypot(...V.flat()));
  const U = map(V, (x) => x / C ** 2);
  let pair = { W: W0, H: H0 };
  for (let t = 0; t < steps; t++) pair = step({ U, ...pair, epsilon });
  return { W: map(pair.W, (x) => C * x), H: map(pair.H, (x) => C * x) };
}

const kinds = { gradient, step, run };
const unknown = () => ({ error: "this program has gradient, step and run only" });

import("node:readline").then(({ createInterface }) =>
  createInterface({ input: process.stdin }).on("line", (line) => {
    const request = JSON.parse(line);
    console.log(JSON.stringify((kinds[request.kind] ?? unknown)(request)));
  }),
);
