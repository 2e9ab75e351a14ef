# Provides: Streams, the generators for use from Python.
# Uses: base/tiles, base/storage, base/random, base/lattice

@cython.final
cdef class Streams:
    """`count` streams from a 128-bit key."""

    cdef Storage storage
    cdef Stream* streams
    cdef Index blocks, count

    def __init__(self, key, Index count):
        cdef Seeder seeder = Seeder(key[0], key[1])
        self.storage = Storage()
        self.count = count
        self.blocks = blocks_for(count)
        self.streams = new_streams(self.storage, "streams", self.blocks, &seeder)

    @property
    def state(self):
        """A live view, as (blocks, LANES, WORDS)."""
        return self.storage.named()[None]["streams"]

    def draw(self, str kind, Index rows):
        """The next `rows` draws of each stream, as (count, rows)."""
        cdef double[:, ::1] out = np.empty((self.blocks * LANES, rows))
        cdef float[::1] tile = np.empty((rows + 1) * LANES, np.float32)
        cdef int code = ("normal", "lattice", "uniform", "laplace", "cauchy", "sum").index(kind)
        cdef Stream* stream
        cdef Index block, j, k
        for block in range(self.blocks):
            stream = self.streams + block
            if code < 2:
                (fill_lattice_normal if code else fill_normal)(stream, &tile[0], rows)
            for k in range(LANES):
                for j in range(rows):
                    out[block * LANES + k, j] = (
                        tile[j * LANES + k] if code < 2
                        else uniform(stream, k) if code == 2
                        else laplace(stream, k) if code == 3
                        else cauchy(stream, k) if code == 4
                        else next_sum(stream, k)
                    )
        return np.asarray(out)[:self.count]
