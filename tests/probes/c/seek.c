#include "harness.h"

bool task(bench *bench) {
    const uint8_t *index = bench->inputs[1];
    TYPED(reader) reader;
    SAMPLE chunk[16];
    size_t count;
    if (TYPED(reader_init)(&reader, bench->inputs[0], bench->sizes[0])) return false;
    if (TYPED(reader_seek)(&reader, index[0] | index[1] << 8)) return false;
    if (TYPED(reader_read)(&reader, chunk, 16, &count)) return false;
    if (bench->is_checked) digest_samples(bench, chunk, count);
    return true;
}
