#include "harness.h"

static bool store(void *context, const uint8_t *page, size_t size) {
    bench *bench = context;
    if (bench->is_checked) digest_bytes(bench, page, size);
    return true;
}

bool task(bench *bench) {
    const SAMPLE *samples = (const SAMPLE *)bench->inputs[0];
    TYPED(logger) logger;
    size_t taken;
    return !TYPED(logger_init)(&logger, bench->buffer, bench->buffer_size, CHANNELS, store, bench) &&
           !TYPED(logger_push)(&logger, samples, bench->sizes[0] / sizeof *samples, &taken) &&
           !TYPED(logger_flush)(&logger);
}
