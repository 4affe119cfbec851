/* The contract pair, and the names of the statuses. */

#include "check.h"

typedef struct {
    int64_t values[16];
    size_t count;
} taken;

static void take(void *context, int64_t value) {
    taken *so_far = context;
    so_far->values[so_far->count++] = value;
}

static hufflet_status feed(hufflet_table *table, const char *text) {
    return hufflet_table_feed(table, (const uint8_t *)text, strlen(text));
}

static void decodes_the_encoder_s_pair_byte_by_byte(void) {
    contents text = load("table"), payload = load("payload");
    hufflet_node *nodes = malloc(3 * sizeof *nodes);
    hufflet_table table;
    hufflet_pair pair;
    taken got = {{0}, 0};
    uint8_t doubtful = 9;

    OK(hufflet_table_init(&table, nodes, 3));
    for (size_t at = 0; at < text.size; at++) OK(hufflet_table_feed(&table, text.bytes + at, 1));
    OK(hufflet_pair_init(&pair, &table, false, take, &got));
    GIVES(HUFFLET_NOT_READY, feed(&table, "5 0\n"));
    for (size_t at = 0; at < payload.size; at++) OK(hufflet_pair_feed(&pair, payload.bytes + at, 1));
    OK(hufflet_pair_finish(&pair, &doubtful));
    const int64_t expected[] = {-7, 4294967295, -7, -7, 0};
    CHECK(got.count == 5 && doubtful == 0 && memcmp(got.values, expected, sizeof expected) == 0);
    GIVES(HUFFLET_NOT_READY, hufflet_pair_feed(&pair, payload.bytes, 1));
    GIVES(HUFFLET_NOT_READY, hufflet_pair_finish(&pair, &doubtful));
    free(nodes);
    free(text.bytes);
    free(payload.bytes);
}

static void names_what_is_wrong(void) {
    hufflet_node nodes[2];
    hufflet_table table;
    hufflet_pair pair;
    taken got = {{0}, 0};
    uint32_t line;

    OK(hufflet_table_init(&table, nodes, 2));
    GIVES(HUFFLET_BAD_TABLE, feed(&table, "1 0\n2 01\n"));
    OK(hufflet_table_bad_line(&table, &line));
    CHECK(line == 2);
    GIVES(HUFFLET_BAD_TABLE, hufflet_pair_init(&pair, &table, false, take, &got));
    OK(hufflet_table_init(&table, nodes, 2));
    GIVES(HUFFLET_BUFFER_TOO_SMALL, feed(&table, "1 0\n2 10\n3 11\n"));

    OK(hufflet_table_init(&table, nodes, 2));
    OK(feed(&table, "8 1"));
    OK(hufflet_pair_init(&pair, &table, true, take, &got));
    GIVES(HUFFLET_DAMAGED, hufflet_pair_feed(&pair, (const uint8_t[]){0x07, 0xFF}, 2));
    CHECK(got.count == 3 && got.values[2] == 8);

    GIVES(HUFFLET_NULL_POINTER, hufflet_pair_feed(&pair, NULL, 1));
    GIVES(HUFFLET_NULL_POINTER, hufflet_pair_finish(&pair, NULL));
    GIVES(HUFFLET_NULL_POINTER, hufflet_pair_init(&pair, &table, false, NULL, NULL));
    GIVES(HUFFLET_NULL_POINTER, hufflet_pair_init(&pair, NULL, false, take, NULL));
    GIVES(HUFFLET_NULL_POINTER, hufflet_table_bad_line(&table, NULL));
    GIVES(HUFFLET_NULL_POINTER, hufflet_table_feed(NULL, (const uint8_t *)"", 0));
    GIVES(HUFFLET_NULL_POINTER, hufflet_table_init(&table, NULL, 2));
    GIVES(HUFFLET_BUFFER_TOO_SMALL, hufflet_table_init(&table, nodes, 0));
}

#define IS_NAMED(status) CHECK(strcmp(hufflet_status_name(status), #status) == 0)

int main(void) {
    decodes_the_encoder_s_pair_byte_by_byte();
    names_what_is_wrong();
    IS_NAMED(HUFFLET_OK);
    IS_NAMED(HUFFLET_DAMAGED);
    IS_NAMED(HUFFLET_BAD_TABLE);
    CHECK(strcmp(hufflet_status_name(-1), hufflet_status_name(HUFFLET_PARCEL_TOO_SMALL + 1)) == 0);
    return 0;
}
