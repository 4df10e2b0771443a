/* The concurrent MWU in C99, speaking nmfref's protocol: gradient, step and run.
 *
 *     cc -O2 -o mwu examples/mwu.c -lm        (add -DSINGLE for float32)
 *     nmfref validate step --exec ./mwu
 *
 * Matrices are stored row by row: V is n*m, W is n*r and H is r*m.
 */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef SINGLE
typedef float real;
#define PRECISION "float32"
#else
typedef double real;
#define PRECISION "float64"
#endif

static void gradient(int n, int m, int r, const real *V, const real *W, const real *H,
                     real *dW, real *dH) {
    memset(dW, 0, n * r * sizeof *dW);
    memset(dH, 0, r * m * sizeof *dH);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++) {
            real residual = -V[i * m + j];
            for (int k = 0; k < r; k++) residual += W[i * r + k] * H[k * m + j];
            for (int k = 0; k < r; k++) {
                dW[i * r + k] += 2 * residual * H[k * m + j];
                dH[k * m + j] += 2 * residual * W[i * r + k];
            }
        }
}

static void step(int n, int m, int r, const real *U, real *W, real *H, real epsilon) {
    real dW[n * r], dH[r * m], Z = 0;
    gradient(n, m, r, U, W, H, dW, dH);
    for (int i = 0; i < n * r; i++) Z += W[i] *= 1 - epsilon * dW[i];
    for (int i = 0; i < r * m; i++) Z += H[i] *= 1 - epsilon * dH[i];
    for (int i = 0; i < n * r; i++) W[i] /= Z;
    for (int i = 0; i < r * m; i++) H[i] /= Z;
}

static void run(int n, int m, int r, const real *V, real *W, real *H, real epsilon, int steps) {
    real U[n * m], squares = 0;
    for (int i = 0; i < n * m; i++) squares += V[i] * V[i];
    real C = 4 * r * pow(n * m * squares, 0.25);
    for (int i = 0; i < n * m; i++) U[i] = V[i] / (C * C);
    while (steps-- > 0) step(n, m, r, U, W, H, epsilon);
    for (int i = 0; i < n * r; i++) W[i] *= C;
    for (int i = 0; i < r * m; i++) H[i] *= C;
}

/* The protocol. A request is compact JSON of a known shape, so no JSON library is needed. */

/* Read the `count` numbers that follow "key":, skipping brackets and commas. */
static void read_numbers(char *request, const char *key, int count, real *out) {
    char label[32];
    snprintf(label, sizeof label, "\"%s\":", key);
    char *at = strstr(request, label);
    if (!at) {
        fprintf(stderr, "the request has no %s\n", key);
        exit(1);
    }
    at += strlen(label);
    for (int i = 0; i < count; i++) out[i] = strtod(at + strspn(at, "[],\""), &at);
}

static real read_number(char *request, const char *key) {
    real x;
    read_numbers(request, key, 1, &x);
    return x;
}

static void print_matrix(const char *key, int rows, int columns, const real *A) {
    printf(",\"%s\":[[", key);
    for (int i = 0; i < rows * columns; i++)
        printf("%s%.17g", i == 0 ? "" : i % columns ? "," : "],[", A[i]);
    printf("]]");
}

static void answer(char *request) {
    int n = read_number(request, "n"), m = read_number(request, "m"), r = read_number(request, "r");
    int is_gradient = strstr(request, "\"kind\":\"gradient\"") != NULL;
    int is_step = strstr(request, "\"kind\":\"step\"") != NULL;
    int is_run = strstr(request, "\"kind\":\"run\"") != NULL;
    if (!is_gradient && !is_step && !is_run) {
        printf("{\"error\":\"this program has gradient, step and run only\"}\n");
        return;
    }
    real V[n * m], W[n * r], H[r * m], dW[n * r], dH[r * m];
    read_numbers(request, is_step ? "U" : "V", n * m, V);
    read_numbers(request, is_run ? "W0" : "W", n * r, W);
    read_numbers(request, is_run ? "H0" : "H", r * m, H);
    if (is_gradient) gradient(n, m, r, V, W, H, dW, dH);
    if (is_step) step(n, m, r, V, W, H, read_number(request, "epsilon"));
    if (is_run) run(n, m, r, V, W, H, read_number(request, "epsilon"), read_number(request, "steps"));
    printf("{\"precision\":\"%s\"", PRECISION);
    print_matrix(is_gradient ? "dW" : "W", n, r, is_gradient ? dW : W);
    print_matrix(is_gradient ? "dH" : "H", r, m, is_gradient ? dH : H);
    printf("}\n");
}

int main(void) {
    char *request = NULL;
    size_t capacity = 0;
    while (getline(&request, &capacity, stdin) > 0) {
        answer(request);
        fflush(stdout); /* or the reply would wait in the buffer */
    }
    free(request);
    return 0;
}
