/* The yardstick: Butler's equation with original UNIFAC, one point at a time, by Newton's method with an analytic
 * Jacobian. N components and G main groups are fixed at compile time, so that every loop unrolls. It evaluates the same
 * pure-liquid curves as jaxsurf, from the same start and to the same tolerance. It does not look for other roots. */

#include <math.h>

#define TERMS 16
#define GAS_CONSTANT 8.31446261815324
#define CBRT_AVOGADRO 84446884.95844965
#define TOLERANCE 5.5e-7
#define MAX_STEP 10.0

/* ln y is a Chebyshev series in z = scale * ln(1 - T/end) + shift. */
typedef struct { double c[TERMS], end, scale, shift; } Curve;
typedef struct { Curve sigma[N], volume[N]; double r[N], q[N], Q[N][G], a[G][G]; } Mixture;

static inline double ln_curve(const Curve *curve, double T) {
    double z = curve->scale * log(1 - T / curve->end) + curve->shift, b1 = 0, b2 = 0;
    for (int k = TERMS - 1; k > 0; k--) {
        double b = curve->c[k] + 2 * z * b1 - b2;
        b2 = b1, b1 = b;
    }
    return curve->c[0] + z * b1 - b2;
}

/* ln gamma, without the terms that cancel between surface and bulk, and if H is not null its derivatives in n_j. */
static inline void activity(const Mixture *m, double P[N][G], const double *y, double *g, double H[N][N]) {
    double r = 0, q = 0, t[G] = {0}, s[G] = {0}, ln_s[G], share[N][G];
    for (int i = 0; i < N; i++) {
        r += y[i] * m->r[i], q += y[i] * m->q[i];
        for (int k = 0; k < G; k++) t[k] += y[i] * m->Q[i][k], s[k] += y[i] * P[i][k];
    }
    double over_r = 1 / r, over_q = 1 / q, ln_r = log(r), ln_qr = log(q * over_r), size[N], shape[N];
    for (int k = 0; k < G; k++) {
        double inverse = 1 / s[k];
        ln_s[k] = log(s[k] * over_q);
        for (int i = 0; i < N; i++) share[i][k] = P[i][k] * inverse;
    }
    for (int i = 0; i < N; i++) {
        size[i] = 1 - m->r[i] * over_r, shape[i] = m->q[i] - m->r[i] * q * over_r;
        g[i] = size[i] - ln_r - 5 * (shape[i] + m->q[i] * ln_qr);
        for (int k = 0; k < G; k++) g[i] -= m->Q[i][k] * ln_s[k] + share[i][k] * t[k];
    }
    if (!H) return;
    for (int i = 0; i < N; i++)
        for (int j = 0; j <= i; j++) {
            double h = size[i] * size[j] + (m->q[i] * m->q[j] - 5 * shape[i] * shape[j]) * over_q;
            for (int k = 0; k < G; k++) h += share[i][k] * (share[j][k] * t[k] - m->Q[j][k]) - m->Q[i][k] * share[j][k];
            H[i][j] = H[j][i] = h;
        }
}

/* Solves J z = b in place. J is positive definite up to a scaling, so rows are not exchanged. */
static inline void solve(double J[N][N], double *b) {
    for (int k = 0; k < N; k++) {
        J[k][k] = 1 / J[k][k];
        for (int i = k + 1; i < N; i++) {
            double factor = J[i][k] * J[k][k];
            for (int j = k + 1; j < N; j++) J[i][j] -= factor * J[k][j];
            b[i] -= factor * b[k];
        }
    }
    for (int k = N - 1; k >= 0; k--) {
        for (int j = k + 1; j < N; j++) b[k] -= J[k][j] * b[j];
        b[k] *= J[k][k];
    }
}

/* The unknowns are u_i = ln(y_i/x_i). Returns sigma in N/m, or NaN. */
static double point(const Mixture *m, const double *x, double T, double *y) {
    double P[N][G] = {{0}}, area[N], pure[N], bulk[N], u[N], mean = 0, weight = 0;
    for (int l = 0; l < G; l++)
        for (int k = 0; k < G; k++) {
            double psi = l == k ? 1 : exp(-m->a[l][k] / T);
            for (int i = 0; i < N; i++) P[i][k] += m->Q[i][l] * psi;
        }
    activity(m, P, x, bulk, 0);
    for (int i = 0; i < N; i++) {
        area[i] = exp(2.0 / 3 * ln_curve(&m->volume[i], T)) * (CBRT_AVOGADRO / GAS_CONSTANT / T);
        pure[i] = exp(ln_curve(&m->sigma[i], T));
        mean += x[i] * area[i] * pure[i], weight += x[i] * area[i];
    }
    for (int i = 0; i < N; i++) u[i] = area[i] * (mean / weight - pure[i]);

    for (int iteration = 0; iteration < 60; iteration++) {
        double g[N], J[N][N], step[N], moles = 0, sigma = 0, length = 0;
        for (int i = 0; i < N; i++) moles += y[i] = x[i] * exp(u[i]);
        double ln_moles = log(moles), over_moles = 1 / moles;
        for (int i = 0; i < N; i++) y[i] *= over_moles, u[i] -= ln_moles;
        activity(m, P, y, g, J);
        weight = 0;
        for (int i = 0; i < N; i++) {
            g[i] += u[i] - bulk[i] + area[i] * pure[i];
            sigma += y[i] * g[i], weight += y[i] * area[i];
        }
        sigma /= weight;
        for (int i = 0; i < N; i++) {
            step[i] = sigma * area[i] - g[i];
            for (int j = 0; j < N; j++) J[i][j] = (i == j) + J[i][j] * y[j];
        }
        solve(J, step);
        for (int i = 0; i < N; i++) length = fabs(step[i]) > length ? fabs(step[i]) : length;
        if (length < TOLERANCE) {
            for (int i = 0; i < N; i++) y[i] *= 1 + step[i];
            return sigma;
        }
        for (int i = 0; i < N; i++) u[i] += length > MAX_STEP ? step[i] * MAX_STEP / length : step[i];
    }
    return NAN;
}

void butler(const Mixture *m, long count, const double *x, const double *T, double *sigma, double *y) {
    for (long p = 0; p < count; p++) sigma[p] = point(m, x + N * p, T[p], y + N * p);
}
