# The whole core, lowest layer first. Each build includes this file.

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject, PyObject_CallFunctionObjArgs
from cython.parallel cimport prange
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, M_E, M_PI, NAN, cos, fabs, isfinite, pow, sin, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

cnp.import_array()

cdef extern from "portable.h" nogil:
    bint CYSWARM_OPENMP
    int thread_number "cyswarm_thread_number" ()
    double clock "cyswarm_clock" ()
    double nearest "cyswarm_nearest" (double)
    double mad "cyswarm_mad" (double, double, double)
    float madf "cyswarm_madf" (float, float, float)
    float sqrtf(float)

OPENMP = CYSWARM_OPENMP

include "tiles.pxi"
include "elementary.pxi"
include "cholesky.pxi"
include "storage.pxi"
include "random.pxi"

include "functions/scalable.pxi"
include "functions/fixed.pxi"
include "functions/function.pxi"
include "functions/noise.pxi"
include "functions/native.pxi"

include "flock.pxi"
include "violations.pxi"
include "relaxation.pxi"
include "stopping.pxi"

include "rules/rule.pxi"
include "rules/topology.pxi"
include "rules/boundary.pxi"
include "rules/velocity.pxi"
include "rules/neighbours.pxi"
include "rules/steered.pxi"
include "rules/sgpso.pxi"
include "rules/cpso.pxi"
include "rules/ipso.pxi"
include "rules/apso.pxi"
include "rules/gdpso.pxi"
include "rules/migration.pxi"
include "rules/clpso.pxi"
include "rules/gaussian_jump.pxi"
include "rules/bare_bones.pxi"
include "rules/ippso.pxi"
include "rules/gpso.pxi"
include "rules/qpso.pxi"
include "rules/auto/search.pxi"
include "rules/auto/folding.pxi"
include "rules/auto/gaussian.pxi"
include "rules/auto/coordinate.pxi"
include "rules/auto/difference.pxi"
include "rules/auto/plan.pxi"

include "engine.pxi"
include "loop.pxi"
