/* The two functions of hMETIS's library, on netkerf's engine. A program that declares them itself needs
 * only to be linked again, with -lnetkerf. */

#ifndef NETKERF_HMETIS_H
#define NETKERF_HMETIS_H

#ifdef __cplusplus
extern "C" {
#endif

/* Splits `nvtxs` vertices into `nparts` parts by recursive bisection. Each bisection is within its share
 * +- `ubfactor` percent of the weight that it splits.
 *
 * Hyperedge `e` joins the vertices `eind[eptr[e]]` up to, but not including, `eind[eptr[e + 1]]`, counted
 * from 0. `vwgts` and `hewgts` may be NULL for weights of 1. If `options[0]` is 0, no other entry is read.
 * Otherwise there are nine, of which these have an effect:
 *
 *   [1] runs: 1 takes the preset fast, up to 10 default, and more quality
 *   [5] 1 keeps the parts of cut hyperedges in later bisections
 *   [6] 1 says that `part` holds the part that each vertex is fixed to, or -1
 *   [7] the seed; a negative one counts as 0
 *
 * `part` is always filled. When no balanced answer is found, it gets the least overloaded. `*edgecut` gets
 * the weight of the cut hyperedges, or -1 if the arguments are invalid: the vertices are then dealt out
 * in turn.
 *
 * Every array stays the caller's. No thread is started, and many threads may call at once. */
void HMETIS_PartRecursive(int nvtxs, int nhedges, int *vwgts, int *eptr, int *eind, int *hewgts, int nparts,
                          int ubfactor, int *options, int *part, int *edgecut);

/* The same, but k ways at once: a part may weigh the mean plus `ubfactor` percent of it. Options [5] and
 * [6] are not used, and [3] is the objective: 1 for the cut, 2 for the sum of external degrees. */
void HMETIS_PartKway(int nvtxs, int nhedges, int *vwgts, int *eptr, int *eind, int *hewgts, int nparts,
                     int ubfactor, int *options, int *part, int *edgecut);

#ifdef __cplusplus
}
#endif

#endif /* NETKERF_HMETIS_H */
