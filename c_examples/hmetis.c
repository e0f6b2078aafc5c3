/* A program written for libhmetis.a. It names nothing of netkerf's: only its link line has changed.
 * It cuts a grid of 8 x 8 vertices into four parts, in both of the library's ways. */

#include <stdio.h>

void HMETIS_PartRecursive(int nvtxs, int nhedges, int *vwgts, int *eptr, int *eind, int *hewgts, int nparts,
                          int ubfactor, int *options, int *part, int *edgecut);
void HMETIS_PartKway(int nvtxs, int nhedges, int *vwgts, int *eptr, int *eind, int *hewgts, int nparts,
                     int ubfactor, int *options, int *part, int *edgecut);

enum { SIDE = 8, NVTXS = SIDE * SIDE, NHEDGES = 2 * SIDE * (SIDE - 1) };

static void show(const char *method, const int *part, int edgecut) {
    printf("%s: cut %d\n", method, edgecut);
    for (int v = 0; v < NVTXS; v++) printf("%d%c", part[v], (v + 1) % SIDE ? ' ' : '\n');
}

int main(void) {
    int eptr[NHEDGES + 1], eind[2 * NHEDGES], part[NVTXS], options[9] = {0}, pins = 0, edgecut;
    for (int e = 0; e <= NHEDGES; e++) eptr[e] = 2 * e;
    for (int v = 0; v < NVTXS; v++) {
        if ((v + 1) % SIDE) eind[pins++] = v, eind[pins++] = v + 1;
        if (v + SIDE < NVTXS) eind[pins++] = v, eind[pins++] = v + SIDE;
    }

    HMETIS_PartRecursive(NVTXS, NHEDGES, NULL, eptr, eind, NULL, 4, 1, options, part, &edgecut);
    show("recursive", part, edgecut);
    HMETIS_PartKway(NVTXS, NHEDGES, NULL, eptr, eind, NULL, 4, 5, options, part, &edgecut);
    show("k-way", part, edgecut);
    return 0;
}
