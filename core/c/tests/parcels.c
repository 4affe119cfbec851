/* Reads the parcels that Rust has written of the kinds in "kinds.h", and writes each again, for Rust to compare.
 * Then it logs the same, waking for each record, and sends that. */

#include "check.h"

/* `tests/tests/c.rs` generates it: `describe`, KIND_COUNT and RECORD_SIZE. */
#include "kinds.h"

enum { FRAME = 400, FLASH_SIZE = 256 << 10, MEMORY_SIZE = HUFFLET_MEMORY_SIZE(128), WORDS = HUFFLET_KEPT_WORDS(128) };

static uint8_t chip[FLASH_SIZE], memories[3][MEMORY_SIZE], frame[FRAME], record[RECORD_SIZE];
static uint32_t kept[WORDS];
static hufflet_kind kinds[KIND_COUNT];
static hufflet_parcel_writer writer;
static hufflet_journal journal;
static uint64_t entries, timed_events;

static bool read_chip(void *context, uint32_t offset, uint8_t *bytes, size_t size) {
    return memcpy(bytes, (uint8_t *)context + offset, size);
}

static bool write_chip(void *context, uint32_t offset, const uint8_t *bytes, size_t size) {
    return memcpy((uint8_t *)context + offset, bytes, size);
}

static bool erase_chip(void *context, uint32_t offset, size_t size) {
    return memset((uint8_t *)context + offset, 0xFF, size);
}

static const hufflet_flash flash = {read_chip, write_chip, erase_chip, chip, 4, 4096};

static void send(FILE *file, size_t size) {
    for (size_t at = 0; at < size; at++) fprintf(file, "%02x", frame[at]);
    fputc('\n', file);
}

static void take(void *context, const hufflet_entry *entry, const hufflet_kind *kind) {
    hufflet_event event = {entry->bytes, entry->size, entry->found == HUFFLET_FOUND_TEXT, entry->has_time, entry->time};
    bool is_kept;
    uint64_t *first = context;
    if (entries++ == 0) {
        *first = entry->number;
        OK(hufflet_parcel_writer_init(&writer, *first, frame, FRAME, memories[1], MEMORY_SIZE));
    }
    CHECK(entry->number == *first + entries - 1);
    timed_events += entry->has_time;
    OK(kind ? hufflet_parcel_writer_push(&writer, kind, record) : hufflet_parcel_writer_push_event(&writer, &event));
    OK(hufflet_journal_wake(&journal, &flash, 0, FLASH_SIZE, false, memories[2], MEMORY_SIZE, kept, WORDS));
    OK(kind ? hufflet_journal_push(&journal, kind, record) : hufflet_journal_push_event(&journal, &event));
    OK(hufflet_journal_commit(&journal));
    OK(hufflet_journal_keep(&journal, kept, WORDS, &is_kept));
    CHECK(is_kept);
}

static void writes_again(FILE *file) {
    const hufflet_kind *given[KIND_COUNT];
    contents parcels = load("from-rust");
    hufflet_parcel parcel;
    uint64_t first = 0;
    for (int at = 0; at < KIND_COUNT; at++) {
        size_t offset = 0, size = 1;
        given[at] = &kinds[at];
        while (OK(hufflet_kind_parcel(given[at], &offset, frame, FRAME, &size)), size > 0) send(file, size);
    }
    /* Each has its size in two bytes before it. */
    for (uint8_t *next = parcels.bytes; next < parcels.bytes + parcels.size;) {
        size_t size = next[0] + 256u * next[1];
        uint64_t before = entries;
        GIVES(HUFFLET_WRONG_MAGIC, hufflet_parcel_read((const uint8_t *)"no", 2, given, KIND_COUNT, memories[0], MEMORY_SIZE, record, take, &first));
        OK(hufflet_parcel_read(next + 2, size, given, KIND_COUNT, memories[0], MEMORY_SIZE, record, take, &first));
        if (entries > before) {
            OK(hufflet_parcel_writer_finish(&writer, &parcel));
            CHECK(parcel.start == first + before && parcel.end == first + entries);
            send(file, parcel.size);
        }
        next += 2 + size;
    }
    free(parcels.bytes);
}

static void sends_the_journal(FILE *file) {
    hufflet_parcel parcel;
    uint64_t durable;
    GIVES(HUFFLET_PARCEL_TOO_SMALL, hufflet_journal_parcel(&journal, HUFFLET_START_AT_UNRELEASED, 0, memories[0], MEMORY_SIZE, frame, 4, &parcel));
    while (OK(hufflet_journal_parcel(&journal, HUFFLET_START_AT_UNRELEASED, 0, memories[0], MEMORY_SIZE, frame, FRAME, &parcel)), parcel.size > 0) {
        send(file, parcel.size);
        OK(hufflet_journal_release(&journal, parcel.end, &durable));
    }
}

static void reads_back(void) {
    hufflet_journal_reader reader;
    hufflet_entry entry;
    uint64_t times = 0;
    OK(hufflet_journal_reader_init(&reader, &journal, HUFFLET_START_AT_END, 0, memories[0], MEMORY_SIZE));
    for (uint64_t end = entries; end > 0; end--) {
        OK(hufflet_journal_read_back(&journal, &reader, NULL, &entry));
        CHECK(entry.end == end);
        times += entry.has_time;
    }
    OK(hufflet_journal_read_back(&journal, &reader, NULL, &entry));
    CHECK(entry.found == HUFFLET_FOUND_NOTHING && times == timed_events);
    OK(hufflet_journal_reader_init(&reader, &journal, HUFFLET_START_AT_END, 0, memories[0], MEMORY_SIZE));
    OK(hufflet_journal_read_back(&journal, &reader, &kinds[0], &entry));
    OK(hufflet_journal_reader_get(&reader, &kinds[0], record));
}

int main(void) {
    FILE *again = fopen("again", "w"), *sent = fopen("sent", "w");
    describe(kinds);
    memset(chip, 0xFF, FLASH_SIZE);
    writes_again(again);
    sends_the_journal(sent);
    reads_back();
    CHECK(fclose(again) == 0 && fclose(sent) == 0);
    return 0;
}
