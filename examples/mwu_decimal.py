"""One step in decimal arithmetic, speaking nmfref's protocol with numbers as text.

nmfref validate step --digits 50 --exec 'python3 examples/mwu_decimal.py'
"""

import json
import sys
from decimal import Decimal, getcontext


def step(U, W, H, epsilon):
    rows, columns, components = range(len(U)), range(len(U[0])), range(len(H))
    R = [[sum(W[i][k] * H[k][j] for k in components) - U[i][j] for j in columns] for i in rows]
    dW = [[2 * sum(R[i][j] * H[k][j] for j in columns) for k in components] for i in rows]
    dH = [[2 * sum(R[i][j] * W[i][k] for i in rows) for j in columns] for k in components]
    W = [[W[i][k] * (1 - epsilon * dW[i][k]) for k in components] for i in rows]
    H = [[H[k][j] * (1 - epsilon * dH[k][j]) for j in columns] for k in components]
    Z = sum(map(sum, W + H))
    return [[x / Z for x in row] for row in W], [[x / Z for x in row] for row in H]


for line in sys.stdin:
    request = json.loads(line)
    getcontext().prec = request.get("digits", 28)
    U, W, H = ([[Decimal(x) for x in row] for row in request[key]] for key in "UWH")
    W, H = step(U, W, H, Decimal(request["epsilon"]))
    print(json.dumps({"W": W, "H": H}, default=str), flush=True)
