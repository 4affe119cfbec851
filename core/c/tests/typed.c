/* The functions of one shape, on files that the commands have made from the file `samples`. */

#include "check.h"
#include "shape.h"

enum { CHUNK = 7, PACKET_SIZE = 51, PAGE_SIZE = 128 };

static const SAMPLE *samples;
static size_t total;
static SAMPLE *chunk;

/* Checks that the chunk holds the `count` samples from `at` on, and moves on. */
static void expect(size_t *at, size_t count) {
    CHECK(*at + count <= total && memcmp(chunk, samples + *at, count * sizeof *chunk) == 0);
    *at += count;
}

static void reads_and_seeks(contents file) {
    hufflet_info info;
    OK(hufflet_file_info(file.bytes, 27, &info));
    CHECK(info.rows * info.channels == total && info.sample_bits == 8 * sizeof(SAMPLE));
    CHECK(info.is_signed == ((SAMPLE)-1 < 1));
    GIVES(HUFFLET_TRUNCATED, hufflet_file_info(file.bytes, 5, &info));
    GIVES(HUFFLET_NULL_POINTER, hufflet_file_info(file.bytes, 27, NULL));

    TYPED(reader) reader;
    size_t at = 0, count;
    OK(TYPED(reader_init)(&reader, file.bytes, file.size));
    do {
        OK(TYPED(reader_read)(&reader, chunk, CHUNK, &count));
        expect(&at, count);
    } while (count > 0);
    CHECK(at == total);
    OK(TYPED(reader_seek)(&reader, at = 1001));
    OK(TYPED(reader_read)(&reader, chunk, CHUNK, &count));
    CHECK(count == CHUNK);
    expect(&at, count);

    GIVES(HUFFLET_BUFFER_TOO_SMALL, TYPED(reader_read)(&reader, chunk, 0, &count));
    GIVES(HUFFLET_NULL_POINTER, TYPED(reader_read)(&reader, NULL, CHUNK, &count));
    GIVES(HUFFLET_NULL_POINTER, TYPED(reader_read)(&reader, chunk, CHUNK, NULL));
    GIVES(HUFFLET_NULL_POINTER, TYPED(reader_seek)(NULL, 0));
    GIVES(HUFFLET_NULL_POINTER, TYPED(reader_init)(&reader, NULL, 9));
    GIVES(HUFFLET_NOT_READY, TYPED(reader_read)(&reader, chunk, CHUNK, &count));

    file.bytes[file.size - 9] ^= 1;
    OK(TYPED(reader_init)(&reader, file.bytes, file.size));
    GIVES(HUFFLET_DAMAGED, TYPED(reader_seek)(&reader, total - 1));
    file.bytes[file.size - 9] ^= 1;
}

static void decodes_a_stream(contents file) {
    hufflet_info info;
    OK(hufflet_file_info(file.bytes, file.size, &info));
    uint8_t *room = malloc(info.codebook_size);
    TYPED(stream) stream;
    size_t at = 0, offset = 0, used, count;
    uint64_t verified;

    OK(TYPED(stream_init)(&stream, room, info.codebook_size));
    GIVES(HUFFLET_TRUNCATED, TYPED(stream_check)(&stream, &verified));
    do {
        size_t piece = file.size - offset < 5 ? file.size - offset : 5;
        OK(TYPED(stream_decode)(&stream, file.bytes + offset, piece, &used, chunk, CHUNK, &count));
        expect(&at, count);
        offset += used;
    } while (used > 0 || count > 0);
    OK(TYPED(stream_check)(&stream, &verified));
    CHECK(at == total && verified == total);

    OK(TYPED(stream_init)(&stream, room, info.codebook_size - 1));
    GIVES(HUFFLET_BUFFER_TOO_SMALL, TYPED(stream_decode)(&stream, file.bytes, 40, &used, chunk, CHUNK, &count));
    GIVES(HUFFLET_NULL_POINTER, TYPED(stream_decode)(&stream, NULL, 1, &used, chunk, CHUNK, &count));
    GIVES(HUFFLET_NULL_POINTER, TYPED(stream_check)(&stream, NULL));
    GIVES(HUFFLET_NULL_POINTER, TYPED(stream_init)(&stream, NULL, 9));
    free(room);
}

static void writes_and_reads_packets(contents trained) {
    hufflet_codebook codebook;
    hufflet_info info;
    GIVES(HUFFLET_TRUNCATED, hufflet_codebook_init(&codebook, trained.bytes, trained.size - 1));
    GIVES(HUFFLET_NOT_READY, hufflet_codebook_info(&codebook, &info));
    OK(hufflet_codebook_init(&codebook, trained.bytes, trained.size));
    OK(hufflet_codebook_info(&codebook, &info));
    CHECK(info.channels == CHANNELS);

    FILE *lines = fopen("packets-from-c", "w");
    uint8_t *packet = malloc(PACKET_SIZE);
    TYPED(packet_writer) writer;
    TYPED(packet_reader) reader;
    size_t sent = 0, received = 0, count, size = 0;
    OK(TYPED(packet_writer_init)(&writer, &codebook, packet, PACKET_SIZE));
    while (sent < total) {
        hufflet_status status = TYPED(packet_writer_push)(&writer, samples + sent, total - sent, &count);
        sent += count;
        GIVES(sent < total ? HUFFLET_PACKET_FULL : HUFFLET_OK, status);
        OK(TYPED(packet_writer_finish)(&writer, &size));
        for (size_t at = 0; at < size; at++) fprintf(lines, "%02x", packet[at]);
        fputc('\n', lines);

        OK(TYPED(packet_reader_init)(&reader, &codebook, packet, size));
        do {
            OK(TYPED(packet_reader_read)(&reader, chunk, CHUNK, &count));
            expect(&received, count);
        } while (count > 0);
        CHECK(received == sent);
    }
    packet[0] ^= 1;
    GIVES(HUFFLET_WRONG_CODEBOOK, TYPED(packet_reader_init)(&reader, &codebook, packet, size));
    GIVES(HUFFLET_NOT_READY, TYPED(packet_reader_read)(&reader, chunk, CHUNK, &count));
    OK(TYPED(packet_writer_finish)(&writer, &size));
    CHECK(size == 0);

    GIVES(CHANNELS > 1 ? HUFFLET_PARTIAL_ROW : HUFFLET_OK, TYPED(packet_writer_push)(&writer, samples, 1, &count));
    GIVES(HUFFLET_NULL_POINTER, TYPED(packet_writer_push)(&writer, NULL, CHANNELS, &count));
    GIVES(HUFFLET_NULL_POINTER, TYPED(packet_writer_finish)(&writer, NULL));
    GIVES(HUFFLET_NULL_POINTER, TYPED(packet_writer_init)(&writer, NULL, packet, PACKET_SIZE));
    GIVES(HUFFLET_BUFFER_TOO_SMALL, TYPED(packet_writer_init)(&writer, &codebook, packet, 3));
    free(packet);
    fclose(lines);
}

typedef struct {
    uint8_t bytes[1 << 16];
    size_t size;
    int calls;
} card;

/* Every third write fails. */
static bool store(void *context, const uint8_t *page, size_t size) {
    card *file = context;
    if (++file->calls % 3 == 0) return false;
    memcpy(file->bytes + file->size, page, size);
    file->size += size;
    return true;
}

static void log_all(TYPED(logger) * logger, size_t from, size_t to) {
    while (from < to) {
        size_t taken;
        hufflet_status status = TYPED(logger_push)(logger, samples + from, to - from, &taken);
        from += taken;
        GIVES(from < to ? HUFFLET_WRITE_FAILED : HUFFLET_OK, status);
    }
    if (TYPED(logger_flush)(logger) == HUFFLET_WRITE_FAILED) OK(TYPED(logger_flush)(logger));
}

static void logs(contents expected) {
    uint8_t *page = malloc(PAGE_SIZE);
    card *file = calloc(1, sizeof *file);
    TYPED(logger) logger;
    OK(TYPED(logger_init)(&logger, page, PAGE_SIZE, CHANNELS, store, file));
    log_all(&logger, 0, total);
    CHECK(file->size == expected.size && memcmp(file->bytes, expected.bytes, expected.size) == 0);

    /* Again, with a reset on the way. */
    file->size = 0;
    OK(TYPED(logger_init)(&logger, page, PAGE_SIZE, CHANNELS, store, file));
    log_all(&logger, 0, 600);
    OK(TYPED(logger_init)(&logger, page, PAGE_SIZE, CHANNELS, store, file));
    OK(TYPED(logger_resume)(&logger, file->bytes + file->size - PAGE_SIZE, PAGE_SIZE));
    log_all(&logger, 600, total);
    hufflet_info info;
    OK(hufflet_page_info(file->bytes + file->size - PAGE_SIZE, PAGE_SIZE, &info));
    CHECK(info.page_number == file->size / PAGE_SIZE - 1 && info.channels == CHANNELS);
    FILE *copy = fopen("log-from-c", "wb");
    CHECK(fwrite(file->bytes, 1, file->size, copy) == file->size && fclose(copy) == 0);

    GIVES(HUFFLET_WRONG_MAGIC, hufflet_page_info(file->bytes + file->size + 2 * PAGE_SIZE, PAGE_SIZE, &info));
    GIVES(HUFFLET_NULL_POINTER, TYPED(logger_push)(&logger, samples, CHANNELS, NULL));
    OK(TYPED(logger_init)(&logger, page, 100, CHANNELS, store, file));
    GIVES(HUFFLET_OTHER_LOG, TYPED(logger_resume)(&logger, file->bytes, PAGE_SIZE));
    GIVES(HUFFLET_BAD_PAGE_SIZE, TYPED(logger_init)(&logger, page, 63, CHANNELS, store, file));
    GIVES(HUFFLET_WRONG_CHANNELS, TYPED(logger_init)(&logger, page, PAGE_SIZE, 17, store, file));
    GIVES(HUFFLET_NULL_POINTER, TYPED(logger_init)(&logger, page, PAGE_SIZE, CHANNELS, NULL, file));
    GIVES(HUFFLET_NOT_READY, TYPED(logger_flush)(&logger));
    free(file);
    free(page);
}

static void reads_pages(contents pages) {
    TYPED(page_reader) reader;
    size_t done = 0, count;
    for (size_t at = 0; at < pages.size; at += PAGE_SIZE) {
        OK(TYPED(page_reader_init)(&reader, pages.bytes + at, pages.size - at, NULL));
        do {
            OK(TYPED(page_reader_read)(&reader, chunk, CHUNK, &count));
            CHECK(done + count <= total && memcmp(chunk, samples + done, count * sizeof *chunk) == 0);
            done += count;
        } while (count > 0);
    }
    CHECK(done == total);
    pages.bytes[PAGE_SIZE / 2] ^= 1;
    GIVES(HUFFLET_DAMAGED, TYPED(page_reader_init)(&reader, pages.bytes, pages.size, NULL));
}

static void reads_a_trained_page(contents file) {
    TYPED(page_reader) reader;
    hufflet_codebook codebook;
    size_t count;
    contents pages = load("trained-log");
    GIVES(HUFFLET_WRONG_CODEBOOK, TYPED(page_reader_init)(&reader, pages.bytes, pages.size, NULL));
    OK(hufflet_codebook_init(&codebook, file.bytes, file.size));
    OK(TYPED(page_reader_init)(&reader, pages.bytes, pages.size, &codebook));
    OK(TYPED(page_reader_read)(&reader, chunk, CHUNK, &count));
    CHECK(count == CHUNK && memcmp(chunk, samples, count * sizeof *chunk) == 0);
    free(pages.bytes);
}

int main(void) {
    contents raw = load("samples"), file = load("file"), codebook = load("codebook"), pages = load("log");
    samples = (const SAMPLE *)raw.bytes;
    total = raw.size / sizeof *samples;
    chunk = malloc(CHUNK * sizeof *chunk);
    reads_and_seeks(file);
    decodes_a_stream(file);
    writes_and_reads_packets(codebook);
    logs(pages);
    reads_pages(pages);
    reads_a_trained_page(codebook);
    free(chunk);
    free(pages.bytes);
    free(codebook.bytes);
    free(file.bytes);
    free(raw.bytes);
    return 0;
}
