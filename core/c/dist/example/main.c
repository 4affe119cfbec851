/* Logs readings, resets, logs on, and prints the journal's pieces in hexadecimal. On a host,
 * `xxd -r -p | hufflet unpack -` turns those lines into a table. */

#include "board.h"

#define TRY(call)                                \
    do {                                         \
        hufflet_status status = call;            \
        if (status != HUFFLET_OK) return status; \
    } while (0)

typedef struct {
    uint32_t uptime;
    int16_t acceleration[3];
    float temperature;
} reading;

static const hufflet_field fields[] = {
    {"uptime", offsetof(reading, uptime), HUFFLET_TYPE_U32, .unit = "ms", .is_time = true},
    {"acceleration", offsetof(reading, acceleration), HUFFLET_TYPE_I16, .array_length = 3, .unit = "mg"},
    {"temperature", offsetof(reading, temperature), HUFFLET_TYPE_F32, .unit = "C"},
};

static hufflet_status log_readings(hufflet_journal *journal) {
    hufflet_kind kind;
    uint8_t schema[80];
    TRY(hufflet_kind_init(&kind, "Reading", sizeof(reading), fields, 3, schema, sizeof schema));
    for (int tick = 0; tick < 100; tick++) {
        reading now = {100 * (uint32_t)tick, {(int16_t)(tick % 5), -30, 1000}, 21.5f + 0.25f * (float)(tick / 10)};
        TRY(hufflet_journal_push(journal, &kind, &now));
        TRY(hufflet_journal_commit(journal));
    }
    return HUFFLET_OK;
}

static hufflet_status send_and_release(hufflet_journal *journal) {
    hufflet_sender sender;
    uint8_t piece[51];
    size_t size;
    uint64_t end, durable;
    TRY(hufflet_sender_init(&sender, journal, HUFFLET_START_AT_UNRELEASED, 0));
    do {
        TRY(hufflet_journal_next_piece(journal, &sender, piece, sizeof piece, &size, &end));
        for (size_t at = 0; at < size; at++) {
            board_print("0123456789abcdef"[piece[at] >> 4]);
            board_print("0123456789abcdef"[piece[at] & 15]);
        }
        board_print('\n');
    } while (size > 0);
    return hufflet_journal_release(journal, end, &durable);
}

static hufflet_status run(void) {
    hufflet_journal journal;
    hufflet_numbers at_boot;
    uint8_t memory[HUFFLET_MEMORY_SIZE(5)];
    TRY(hufflet_journal_init(&journal, &board_flash, REGION_START, REGION_SIZE, false, memory, sizeof memory));
    TRY(hufflet_journal_numbers(&journal, &at_boot));
    TRY(log_readings(&journal));
    if (at_boot.next == 0) board_reset();
    return send_and_release(&journal);
}

int main(void) {
    const char *name = hufflet_status_name(run());
    do board_print(*name);
    while (*name++);
    return 0;
}
