/* The rules of the two hMETIS functions, checked by a recount. */

#include <netkerf_hmetis.h>

#include "check.h"

/* A ring whose hyperedge e joins the vertices e and e + 1. */
enum { N = 24 };
static int eptr[N + 1], eind[2 * N], part[N], edgecut;

static int cut(const int *hewgts) {
    int total = 0;
    for (int e = 0; e < N; e++) total += part[e] == part[(e + 1) % N] ? 0 : hewgts ? hewgts[e] : 1;
    return total;
}

static int size(int block) {
    int count = 0;
    for (int v = 0; v < N; v++) count += part[v] == block;
    return count;
}

static void balance(void) {
    /* With options[0] at 0 no other entry may be read, which valgrind sees to. */
    int *defaults = calloc(1, sizeof *defaults), hewgts[N];
    for (int nparts = 1; nparts <= 4; nparts++) {
        HMETIS_PartRecursive(N, N, NULL, eptr, eind, NULL, nparts, 1, defaults, part, &edgecut);
        CHECK(edgecut == cut(NULL) && edgecut == (nparts > 1 ? nparts : 0));
        for (int block = 0; block < nparts; block++) CHECK(size(block) == N / nparts);
        HMETIS_PartKway(N, N, NULL, eptr, eind, NULL, nparts, 5, defaults, part, &edgecut);
        CHECK(edgecut == cut(NULL) && edgecut < 2 * nparts);
        for (int block = 0; block < nparts; block++) CHECK(size(block) == N / nparts);
    }

    /* The light hyperedges part 9 vertices from 15. That is 50 +- 12.5 percent, and the mean plus 25. */
    for (int e = 0; e < N; e++) hewgts[e] = e == 0 || e == 9 ? 1 : 10;
    for (int allowed = 0; allowed < 2; allowed++) {
        HMETIS_PartRecursive(N, N, NULL, eptr, eind, hewgts, 2, 12 + allowed, defaults, part, &edgecut);
        CHECK(edgecut == cut(hewgts) && edgecut == (allowed ? 2 : 11));
        HMETIS_PartKway(N, N, NULL, eptr, eind, hewgts, 2, 24 + allowed, defaults, part, &edgecut);
        CHECK(edgecut == cut(hewgts) && edgecut == (allowed ? 2 : 11));
    }
    free(defaults);
}

static void fixed_vertices(void) {
    int options[9] = {1, 10, 1, 1, 3, 0, 1, -1, 0};
    for (int v = 0; v < N; v++) part[v] = v % 6 ? -1 : 3 - v / 6;
    HMETIS_PartRecursive(N, N, NULL, eptr, eind, NULL, 4, 1, options, part, &edgecut);
    CHECK(part[0] == 3 && part[6] == 2 && part[12] == 1 && part[18] == 0 && edgecut == cut(NULL));
    for (int block = 0; block < 4; block++) CHECK(size(block) == 6);

    /* k-way has no fixed vertices, whatever `part` holds. */
    memset(part, 0, sizeof part);
    HMETIS_PartKway(N, N, NULL, eptr, eind, NULL, 2, 5, options, part, &edgecut);
    CHECK(size(0) == 12 && edgecut == 2);
}

static void no_legal_answer(void) {
    int options[9] = {0}, vwgts[N];
    for (int v = 0; v < N; v++) vwgts[v] = v == 5 ? 1000 : 1;
    for (int kway = 0; kway < 2; kway++) {
        (kway ? HMETIS_PartKway : HMETIS_PartRecursive)(N, N, vwgts, eptr, eind, NULL, 2, 5, options, part, &edgecut);
        CHECK(size(part[5]) == 1 && edgecut == 2);
        (kway ? HMETIS_PartKway : HMETIS_PartRecursive)(N, N, NULL, eptr, eind, NULL, 40, 5, options, part, &edgecut);
        for (int v = 0; v < N; v++) CHECK(part[v] >= 0 && part[v] < 40 && size(part[v]) == 1);
    }
}

static void bad_arguments(void) {
    int options[9] = {0};
    eind[3] = N;
    HMETIS_PartRecursive(N, N, NULL, eptr, eind, NULL, 3, 5, options, part, &edgecut);
    CHECK(edgecut == -1 && size(0) == 8 && size(1) == 8 && size(2) == 8);
    eind[3] = 2;
    HMETIS_PartKway(N, N, NULL, eptr, eind, NULL, 0, 5, options, part, &edgecut);
    CHECK(edgecut == -1 && size(0) == N);
    HMETIS_PartKway(N, N, NULL, NULL, NULL, NULL, 2, 5, NULL, NULL, NULL);
    HMETIS_PartRecursive(-1, -1, NULL, NULL, NULL, NULL, -1, -1, NULL, part, &edgecut);
    CHECK(edgecut == -1);
    HMETIS_PartRecursive(0, 0, NULL, NULL, NULL, NULL, 2, 5, options, part, &edgecut);
    CHECK(edgecut == 0);
}

int main(void) {
    for (int e = 0; e <= N; e++) eptr[e] = 2 * e;
    for (int pin = 0; pin < 2 * N; pin++) eind[pin] = (pin + 1) / 2 % N;
    balance();
    fixed_vertices();
    no_legal_answer();
    bad_arguments();
    return 0;
}
