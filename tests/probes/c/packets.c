#include "harness.h"

void prepare(bench *bench) { hufflet_codebook_init(&bench->codebook, bench->inputs[1], bench->sizes[1]); }

bool task(bench *bench) {
    const SAMPLE *samples = (const SAMPLE *)bench->inputs[0];
    size_t left = bench->sizes[0] / sizeof *samples, taken, size;
    TYPED(packet_writer) writer;
    if (TYPED(packet_writer_init)(&writer, &bench->codebook, bench->buffer, bench->buffer_size)) return false;
    for (; left > 0; left -= taken, samples += taken) {
        TYPED(packet_writer_push)(&writer, samples, left, &taken);
        if (taken == 0 || TYPED(packet_writer_finish)(&writer, &size)) return false;
        if (bench->is_checked) digest_bytes(bench, bench->buffer, size);
    }
    return true;
}
