/* Logs what `tests/tests/c.rs` logs in Rust, and reads it back. */

#include "check.h"

enum { ROWS = 1500, FLASH_SIZE = 64 << 10, MEMORY_SIZE = HUFFLET_MEMORY_SIZE(16) };

typedef struct {
    bool flag;
    uint64_t at;
    int8_t small[3];
    double place;
    int16_t heat;
    float raw;
} sample;

static const hufflet_field fields[] = {
    {.name = "flag", .offset = offsetof(sample, flag), .value_type = HUFFLET_TYPE_BOOL},
    {"at", offsetof(sample, at), HUFFLET_TYPE_U64, .unit = "ms", .is_time = true, .is_utc = true},
    {"small", offsetof(sample, small), HUFFLET_TYPE_I8, .array_length = 3},
    {"place", offsetof(sample, place), HUFFLET_TYPE_F64, .is_rounded = true, .decimals = 2},
    {"heat", offsetof(sample, heat), HUFFLET_TYPE_I16, .unit = "°C", .scale = "0.0625"},
    {.name = "raw", .offset = offsetof(sample, raw), .value_type = HUFFLET_TYPE_F32},
};

static sample row(int at) {
    sample made = {at % 7 == 0, 1772359200000 + 10 * at, {-1, (int8_t)(at % 100), 3}, at / 4.0, (int16_t)-at, at / 3.0f};
    return made;
}

static uint8_t chip[FLASH_SIZE];
static bool is_broken;
static hufflet_kind kind, other;
static hufflet_journal journal;

static bool read_chip(void *context, uint32_t offset, uint8_t *bytes, size_t size) {
    memcpy(bytes, (uint8_t *)context + offset, size);
    return !is_broken;
}

static bool write_chip(void *context, uint32_t offset, const uint8_t *bytes, size_t size) {
    memcpy((uint8_t *)context + offset, bytes, size);
    return true;
}

static bool erase_chip(void *context, uint32_t offset, size_t size) {
    memset((uint8_t *)context + offset, 0xFF, size);
    return true;
}

static const hufflet_flash flash = {read_chip, write_chip, erase_chip, chip, 4, 4096};

static bool append(void *file, const uint8_t *bytes, size_t size) {
    return !is_broken && fwrite(bytes, 1, size, file) == size;
}

static void describes(void) {
    static uint8_t schema[100], other_s[16];
    hufflet_field wrong = fields[0];
    GIVES(HUFFLET_BUFFER_TOO_SMALL, hufflet_kind_init(&kind, "Sample", sizeof(sample), fields, 6, schema, 20));
    GIVES(HUFFLET_BAD_KIND, hufflet_kind_init(&kind, "Sample", 20, fields, 6, schema, 100));
    GIVES(HUFFLET_NOT_UTF8, hufflet_kind_init(&kind, "\xB0", sizeof(sample), fields, 6, schema, 100));
    wrong.value_type = 11;
    GIVES(HUFFLET_BAD_KIND, hufflet_kind_init(&kind, "Sample", 1, &wrong, 1, schema, 100));
    OK(hufflet_kind_init(&kind, "Sample", sizeof(sample), fields, 6, schema, 100));
    OK(hufflet_kind_init(&other, "Other", 1, fields, 1, other_s, 16));
}

static void takes_each_size_of_memory(void) {
    for (int channels = 1; channels <= 128; channels++) {
        uint8_t *memory = malloc(HUFFLET_MEMORY_SIZE(channels) + 1);
        hufflet_field wide = {"wide", 0, HUFFLET_TYPE_U8, .array_length = (uint8_t)(channels < 64 ? channels : 64)};
        uint8_t schema[20], record[64] = {0};
        hufflet_kind its_kind;
        OK(hufflet_kind_init(&its_kind, "Wide", 64, &wide, 1, schema, 20));
        OK(hufflet_journal_init(&journal, &flash, 0, FLASH_SIZE, true, memory + 1, HUFFLET_MEMORY_SIZE(channels)));
        OK(hufflet_journal_push(&journal, &its_kind, record));
        GIVES(HUFFLET_BUFFER_TOO_SMALL, hufflet_journal_init(&journal, &flash, 0, FLASH_SIZE, true, memory, 500));
        free(memory);
    }
}

static void logs(uint8_t *memory) {
    uint64_t durable;
    memset(chip, 0xFF, FLASH_SIZE);
    GIVES(HUFFLET_BAD_REGION, hufflet_journal_init(&journal, &flash, 0, 5000, false, memory, MEMORY_SIZE));
    GIVES(HUFFLET_NOT_READY, hufflet_journal_commit(&journal));
    for (int at = 0; at < ROWS; at++) {
        sample record = row(at);
        if (at % 500 == 0) OK(hufflet_journal_init(&journal, &flash, 0, FLASH_SIZE, false, memory, MEMORY_SIZE));
        OK(hufflet_journal_push(&journal, &kind, &record));
        if (at % 10 == 9) OK(hufflet_journal_commit(&journal));
    }
    OK(hufflet_journal_push_text(&journal, "done"));
    OK(hufflet_journal_push_bytes(&journal, (const uint8_t *)"\0\xFF", 2));
    OK(hufflet_journal_release(&journal, 700, &durable));
    CHECK(durable == 700);
    FILE *file = fopen("flash", "wb");
    CHECK(append(file, chip, FLASH_SIZE) && fclose(file) == 0);
}

static void reads(int start, int64_t place, int first) {
    hufflet_journal_reader reader;
    hufflet_entry entry;
    uint8_t *memory = malloc(MEMORY_SIZE);
    OK(hufflet_journal_reader_init(&reader, &journal, start, place, memory, MEMORY_SIZE));
    for (int at = first; at < ROWS; at++) {
        sample got, wanted = row(at);
        OK(hufflet_journal_read(&journal, &reader, &entry));
        CHECK(entry.found == HUFFLET_FOUND_RECORD && entry.number == (uint64_t)at && entry.end == entry.number + 1);
        GIVES(HUFFLET_OTHER_KIND, hufflet_journal_reader_get(&reader, &other, &got));
        OK(hufflet_journal_reader_get(&reader, &kind, &got));
        CHECK(got.flag == wanted.flag && got.at == wanted.at && memcmp(got.small, wanted.small, 3) == 0);
        CHECK(got.place == wanted.place && got.heat == wanted.heat && got.raw == wanted.raw);
    }
    OK(hufflet_journal_read(&journal, &reader, &entry));
    CHECK(entry.found == HUFFLET_FOUND_TEXT && entry.size == 4 && memcmp(entry.bytes, "done", 4) == 0);
    OK(hufflet_journal_read(&journal, &reader, &entry));
    CHECK(entry.found == HUFFLET_FOUND_BYTES && entry.size == 2 && entry.bytes[1] == 0xFF);
    OK(hufflet_journal_read(&journal, &reader, &entry));
    CHECK(entry.found == HUFFLET_FOUND_NOTHING && entry.end == ROWS + 2);
    free(memory);
}

static void sends(void) {
    hufflet_sender sender;
    uint8_t piece[51];
    size_t size;
    uint64_t end;
    FILE *file = fopen("pieces", "wb");
    GIVES(HUFFLET_UNSUPPORTED, hufflet_sender_init(&sender, &journal, HUFFLET_START_AT_END + 1, 0));
    OK(hufflet_sender_init(&sender, &journal, HUFFLET_START_AT_OLDEST, 0));
    do {
        OK(hufflet_journal_next_piece(&journal, &sender, piece, sizeof piece, &size, &end));
        CHECK(append(file, piece, size));
    } while (size > 0);
    CHECK(end == ROWS + 2 && fclose(file) == 0);
}

static void fills_and_clears(void) {
    hufflet_numbers numbers;
    hufflet_status status;
    uint32_t space;
    sample record = row(0);
    record.place = 1e30;
    GIVES(HUFFLET_OUT_OF_RANGE, hufflet_journal_push(&journal, &kind, &record));
    GIVES(HUFFLET_EVENT_TOO_LONG, hufflet_journal_push_bytes(&journal, chip, 181));
    OK(hufflet_journal_push_text(&journal, "pending"));
    OK(hufflet_journal_numbers(&journal, &numbers));
    CHECK(numbers.unreleased == 700 && numbers.uncommitted == ROWS + 2 && numbers.next == ROWS + 3);
    while ((status = hufflet_journal_push_text(&journal, "more and more and more")) == HUFFLET_OK) {
    }
    GIVES(HUFFLET_JOURNAL_FULL, status);
    OK(hufflet_journal_clear(&journal));
    OK(hufflet_journal_space_left(&journal, &space));
    CHECK(space > FLASH_SIZE - 8192);
}

static bool read_file(void *file, uint64_t offset, uint8_t *bytes, size_t size) {
    return fseek(file, (long)offset, SEEK_SET) == 0 && fread(bytes, 1, size, file) == size && fseek(file, 0, SEEK_END) == 0;
}

static void logs_to_a_file(uint8_t *memory) {
    hufflet_file_journal card;
    FILE *file = fopen("file", "w+b");
    OK(hufflet_file_journal_init(&card, append, file, memory, MEMORY_SIZE));
    is_broken = true;
    GIVES(HUFFLET_FLASH_FAILED, hufflet_journal_init(&journal, &flash, 0, FLASH_SIZE, false, memory + MEMORY_SIZE, MEMORY_SIZE));
    GIVES(HUFFLET_WRITE_FAILED, hufflet_file_journal_push_text(&card, "lost"));
    is_broken = false;
    for (int at = 0; at < ROWS; at++) {
        sample record = row(at);
        OK(hufflet_file_journal_push(&card, &kind, &record));
    }
    OK(hufflet_file_journal_commit(&card));
    uint64_t size = (uint64_t)ftell(file);
    GIVES(HUFFLET_NULL_POINTER, hufflet_file_journal_resume(&card, append, NULL, file, size, memory, MEMORY_SIZE));
    OK(hufflet_file_journal_resume(&card, append, read_file, file, size, memory, MEMORY_SIZE));
    hufflet_event done = {.bytes = (const uint8_t *)"done", .size = 4, .is_text = true};
    OK(hufflet_file_journal_push_event(&card, &done));
    OK(hufflet_file_journal_push_bytes(&card, (const uint8_t *)"\0\xFF", 2));
    OK(hufflet_file_journal_commit(&card));
    CHECK(fclose(file) == 0);
}

int main(void) {
    uint8_t *memory = malloc(2 * MEMORY_SIZE);
    describes();
    takes_each_size_of_memory();
    logs(memory);
    reads(HUFFLET_START_AT_OLDEST, 0, 0);
    reads(HUFFLET_START_AT_UNRELEASED, 0, 700);
    reads(HUFFLET_START_AT_NUMBER, 1234, 1234);
    reads(HUFFLET_START_AT_TIME, (int64_t)row(900).at - 5, 900);
    sends();
    fills_and_clears();
    logs_to_a_file(memory);
    free(memory);
    return 0;
}
