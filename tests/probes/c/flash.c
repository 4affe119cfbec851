#include "harness.h"

bool task(bench *bench) {
    TYPED(reader) reader;
    SAMPLE chunk[16];
    size_t count;
    if (TYPED(reader_init)(&reader, bench->inputs[0], bench->sizes[0])) return false;
    do {
        if (TYPED(reader_read)(&reader, chunk, 16, &count)) return false;
        if (bench->is_checked) digest_samples(bench, chunk, count);
    } while (count > 0);
    return true;
}
