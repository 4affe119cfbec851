/* The probes' twins in C, for the two Arm boards. src/lib.rs says how a probe is run. */

#include "../../../core/c/tests/shape.h"
#include "hufflet.h"

typedef struct {
    const uint8_t *inputs[2];
    size_t sizes[2];
    uint8_t *buffer;
    size_t buffer_size;
    /* Whether this is the run whose output is digested. */
    bool is_checked;
    uint32_t digest;
    /* What `prepare` has made. */
    hufflet_codebook codebook;
} bench;

/* What is done at start-up, and not measured. A probe need not have one. */
void prepare(bench *bench);

/* Tells whether it has succeeded. */
bool task(bench *bench);

static inline uint32_t mix(uint32_t digest, uint32_t value) { return digest * 31 + (value ^ 1); }

void digest_samples(bench *bench, const SAMPLE *samples, size_t count);
void digest_bytes(bench *bench, const uint8_t *bytes, size_t size);
