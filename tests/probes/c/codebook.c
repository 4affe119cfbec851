#include "harness.h"

bool task(bench *bench) {
    return hufflet_codebook_init(&bench->codebook, bench->inputs[0], bench->sizes[0]) == HUFFLET_OK;
}
