#include "harness.h"

enum { VALUES = 1000, PIECE = 32 };

static void take(void *context, int64_t value) {
    uint32_t *digest = context;
    *digest = mix(*digest, (uint32_t)value);
}

bool task(bench *bench) {
    hufflet_node nodes[VALUES];
    hufflet_table table;
    hufflet_pair pair;
    uint8_t doubtful;
    if (hufflet_table_init(&table, nodes, VALUES)) return false;
    if (hufflet_table_feed(&table, bench->inputs[0], bench->sizes[0])) return false;
    if (hufflet_pair_init(&pair, &table, false, take, &bench->digest)) return false;
    for (size_t at = 0; at < bench->sizes[1]; at += PIECE) {
        size_t left = bench->sizes[1] - at;
        if (hufflet_pair_feed(&pair, bench->inputs[1] + at, left < PIECE ? left : PIECE)) return false;
    }
    return hufflet_pair_finish(&pair, &doubtful) == HUFFLET_OK;
}
