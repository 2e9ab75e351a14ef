# Provides: the whole core, lowest layer first, as one compilation unit so that kernels inline.
#     Each build includes this file. A file may use what is imported here, and the earlier
#     files that its own "Uses" names.
# Uses: nothing

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject, PyObject_CallFunctionObjArgs
from cpython.pythread cimport (
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_get_thread_ident,
    PyThread_release_lock,
    PyThread_type_lock,
)
from cython.parallel cimport prange
from libc.float cimport DBL_EPSILON, DBL_MAX, DBL_MIN, FLT_MIN
from libc.math cimport (
    INFINITY, M_E, M_PI, NAN, asinh, cos, exp, fabs, isfinite, log, pow, sin, sinh, sqrt,
)
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

import numpy as np

cnp.import_array()

cdef extern from "portable.h" nogil:
    bint CYSWARM_OPENMP
    bint CYSWARM_CHECKED
    int thread_number "cyswarm_thread_number" ()
    double clock "cyswarm_clock" ()
    double nearest "cyswarm_nearest" (double)
    double mad "cyswarm_mad" (double, double, double)
    float madf "cyswarm_madf" (float, float, float)
    float sqrtf(float)
    float fabsf(float)
    # For this thread. No code of the user's may run between the two.
    unsigned flush_subnormals "cyswarm_flush_subnormals" ()
    void restore_arithmetic "cyswarm_restore_arithmetic" (unsigned)
    int* thread_word "cyswarm_thread_word" ()
    # Ends the process with the claim if it does not hold. Call it under `if CYSWARM_CHECKED`.
    void invariant "cyswarm_invariant" (bint holds, const char* claim)

OPENMP = CYSWARM_OPENMP
CHECKED = CYSWARM_CHECKED

include "base/tiles.pxi"
include "base/elementary.pxi"
include "base/vectors.pxi"
include "base/cholesky.pxi"
include "base/arrays.pxi"
include "base/storage.pxi"
include "base/random.pxi"
include "base/lattice.pxi"
include "base/streams.pxi"
include "base/guard.pxi"

include "functions/scalable.pxi"
include "functions/fixed.pxi"
include "functions/rotation.pxi"
include "functions/function.pxi"
include "functions/noise.pxi"
include "functions/native.pxi"
include "functions/conditions.pxi"

include "front/leads.pxi"
include "front/elite.pxi"
include "front/selection.pxi"
include "front/milestone.pxi"
include "front/discards.pxi"
include "front/archive.pxi"

include "engine/ranking.pxi"
include "engine/keeping.pxi"
include "engine/violations.pxi"
include "engine/warps.pxi"
include "engine/plane.pxi"
include "engine/flock.pxi"
include "engine/relaxation.pxi"
include "engine/stopping.pxi"
include "engine/history.pxi"
include "engine/rule.pxi"
include "engine/engine.pxi"
include "engine/tickets.pxi"
include "engine/lending.pxi"
include "engine/particles.pxi"
include "engine/gatherer.pxi"
include "engine/evaluator.pxi"
include "engine/screen.pxi"
include "engine/compiled_loop.pxi"
include "engine/python_loop.pxi"

include "rules/published/topology.pxi"
include "rules/published/boundary.pxi"
include "rules/published/flight.pxi"
include "rules/published/velocity.pxi"
include "rules/published/sgpso.pxi"
include "rules/published/cpso.pxi"
include "rules/published/ipso.pxi"
include "rules/published/apso.pxi"
include "rules/published/gdpso.pxi"
include "rules/published/migration.pxi"
include "rules/published/clpso.pxi"
include "rules/published/gaussian_jump.pxi"
include "rules/published/bare_bones.pxi"
include "rules/published/ippso.pxi"
include "rules/published/gpso.pxi"
include "rules/published/qpso.pxi"
include "rules/published/fips.pxi"
include "rules/published/hpso.pxi"
include "rules/published/hclpso.pxi"
include "rules/published/spso2011.pxi"
include "rules/published/social.pxi"
include "rules/published/alc.pxi"
include "rules/published/chaotic.pxi"
include "rules/custom.pxi"

include "rules/search.pxi"
include "rules/descent/curvature.pxi"
include "rules/descent/line.pxi"
include "rules/descent/program.pxi"
include "rules/descent/differences.pxi"
include "rules/descent/margins.pxi"
include "rules/descent/walk.pxi"
include "rules/descent/descent.pxi"

include "rules/finish/polish.pxi"
include "rules/finish/estimate.pxi"

include "rules/auto/turns.pxi"
include "rules/auto/folding.pxi"
include "rules/auto/axes.pxi"
include "rules/auto/model.pxi"
include "rules/auto/gaussian.pxi"
include "rules/auto/spare.pxi"
include "rules/auto/averaging.pxi"
include "rules/auto/coordinate.pxi"
include "rules/auto/difference.pxi"
include "rules/auto/stepping.pxi"
include "rules/auto/moves.pxi"
include "rules/auto/visited.pxi"
include "rules/auto/roaming.pxi"
include "rules/auto/process.pxi"
include "rules/auto/kriging.pxi"
include "rules/auto/accounts.pxi"
include "rules/auto/portfolio.pxi"
include "rules/auto/plan.pxi"
include "rules/auto/auto.pxi"

include "rules/pareto/population.pxi"
include "rules/pareto/leaps.pxi"
include "rules/pareto/breeding.pxi"
include "rules/pareto/auto.pxi"
include "rules/pareto/standings.pxi"
include "rules/pareto/smpso.pxi"
include "rules/pareto/cmopso.pxi"

include "rules/compat/neighbours.pxi"
include "rules/compat/steered.pxi"
