#include "harness.h"

bool task(bench *bench) {
    const uint8_t *bytes = bench->inputs[0], *end = bytes + bench->sizes[0];
    TYPED(stream) stream;
    SAMPLE chunk[16];
    size_t used, count;
    uint64_t verified;
    if (TYPED(stream_init)(&stream, bench->buffer, bench->buffer_size)) return false;
    do {
        if (TYPED(stream_decode)(&stream, bytes, end - bytes, &used, chunk, 16, &count)) return false;
        if (bench->is_checked) digest_samples(bench, chunk, count);
        bytes += used;
    } while (count > 0);
    return TYPED(stream_check)(&stream, &verified) == HUFFLET_OK;
}
