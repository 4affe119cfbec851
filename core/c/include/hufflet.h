/* Hufflet: Huffman coding for streams of integers. MIT or Apache-2.0.
 * `make c-header` generates this file from core/c/src. Link with libhufflet.a and --gc-sections.
 *
 * Shapes
 *   The functions for int16_t are documented. The same exist for u8, i8, u16, u32 and i32.
 *   hufflet_i16_...        takes one channel, in the least code and RAM.
 *   hufflet_i16_multi_...  takes 1 to 16 channels, interleaved.
 *   Writers need the data's own sample type. Readers also take a narrower one if theirs holds all
 *   its values, so i32 reads everything but u32.
 *
 * Rules for all functions
 *   - Nothing is allocated, and there are no globals. State lives in the structs below, wherever
 *     you put them. Their fields are private, and they need no freeing.
 *   - Give a struct to its `init` first. If that fails, or the struct is only zeroed, the other
 *     functions return HUFFLET_NOT_READY. Use a struct from one thread or interrupt at a time.
 *   - What you give to an `init` must stay in place while the struct is used. Do not change it,
 *     and let no two buffers or results overlap.
 *   - A null pointer is HUFFLET_NULL_POINTER, except for a `context`, which is only passed on.
 *     An empty buffer is HUFFLET_BUFFER_TOO_SMALL.
 *   - A `size` is in bytes. A `count` or a `capacity` is in samples, over all channels.
 */

#ifndef HUFFLET_H
#define HUFFLET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// What every function returns. Later releases may add to it.
enum hufflet_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Success.
  HUFFLET_OK = 0,
  // A pointer is null.
  HUFFLET_NULL_POINTER = 1,
  // The struct's `init` has not succeeded, or it is finished with.
  HUFFLET_NOT_READY = 2,
  // A buffer is too short.
  HUFFLET_BUFFER_TOO_SMALL = 3,
  // The samples end inside a row. The whole rows before it were taken.
  HUFFLET_PARTIAL_ROW = 4,
  // The next row does not fit: finish the packet, send it, and push the rest.
  HUFFLET_PACKET_FULL = 5,
  // The logger's `write` failed. Its page is kept: push the rest, or flush, again.
  HUFFLET_WRITE_FAILED = 6,
  // The data is not of the kind that the function reads.
  HUFFLET_WRONG_MAGIC = 7,
  // A later release wrote the data, or it is damaged.
  HUFFLET_UNSUPPORTED = 8,
  // A checksum is wrong, or the data breaks the rules of its format.
  HUFFLET_DAMAGED = 9,
  // The data stops early.
  HUFFLET_TRUNCATED = 10,
  // The data's sample type does not suit the function's.
  HUFFLET_WRONG_SAMPLE_TYPE = 11,
  // There are no channels, or more than the function takes. See the `_multi` functions.
  HUFFLET_WRONG_CHANNELS = 12,
  // The packet was made with another codebook.
  HUFFLET_WRONG_CODEBOOK = 13,
  // A page has 64 to 4,096 bytes.
  HUFFLET_BAD_PAGE_SIZE = 14,
  // The page has another size, other samples or a trained codebook.
  HUFFLET_OTHER_LOG = 15,
  // A line of the code table is wrong or too long, or its codes are no prefix code.
  HUFFLET_BAD_TABLE = 16,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum hufflet_status hufflet_status;
#else
typedef int32_t hufflet_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a packed file, a codebook or a page holds.
typedef struct {
  // The rows of a file or a page.
  uint64_t rows;
  // The room that a stream needs for a file's codebook, in bytes.
  uint32_t codebook_size;
  // How many pages of its log came before a page.
  uint32_t page_number;
  // The samples in a row.
  uint8_t channels;
  // 8, 16 or 32.
  uint8_t sample_bits;
  // Whether samples can be negative.
  bool is_signed;
} hufflet_info;

// A trained codebook, for packets.
typedef struct {
  size_t private_pointers[3];
  uint32_t private_words[1];
} hufflet_codebook;

// A `code_table.txt` that is being read, and the tree of its codes.
typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[20];
} hufflet_table;

// Room for one line of a code table. An incomplete code needs more than it has lines.
typedef struct {
  uint16_t private_halves[5];
} hufflet_node;

// Decodes an `encoded.bin` as it arrives.
typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[4];
} hufflet_pair;

// Takes the next value: any `int32_t` or `uint32_t`. It must not use the decoder that calls it.
typedef void (*hufflet_take_value)(void *context, int64_t value);

// Stores one whole page, and tells whether that worked. It must not use the logger that calls it.
typedef bool (*hufflet_write_page)(void *context, const uint8_t *page, size_t size);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The name of a status, such as "HUFFLET_DAMAGED", or "HUFFLET_UNKNOWN". It is never null.
const char *hufflet_status_name(int32_t status);

// Tells what a packed file holds. Its first 27 bytes are enough, and no checksum is checked.
hufflet_status hufflet_file_info(const uint8_t *file, size_t size, hufflet_info *info);

// Checks the page of a log that `page` starts with, and tells what it holds.
hufflet_status hufflet_page_info(const uint8_t *page, size_t size, hufflet_info *info);

// Checks a `.hfb` file, which is used in place.
hufflet_status hufflet_codebook_init(hufflet_codebook *codebook, const uint8_t *file, size_t size);

// Tells what rows a codebook is for.
hufflet_status hufflet_codebook_info(const hufflet_codebook *codebook, hufflet_info *info);

// Starts an empty table, whose tree is built in `count` nodes. It holds at most 32,767 values.
hufflet_status hufflet_table_init(hufflet_table *table, hufflet_node *nodes, size_t count);

// Reads the next piece of the table's text. A line has at most 128 bytes.
hufflet_status hufflet_table_feed(hufflet_table *table, const uint8_t *text, size_t size);

// Gives the number of the line, from 1, at which the table has failed, or else 0.
hufflet_status hufflet_table_bad_line(const hufflet_table *table, uint32_t *line);

// Ends `table`, and starts on a payload whose values go to `take`.
// `lsb_first` is for encoders that are built on Java's BitSet.
hufflet_status hufflet_pair_init(hufflet_pair *pair, hufflet_table *table, bool lsb_first, hufflet_take_value take, void *context);

// Decodes the next piece of the payload. The pair has no checksum, so most damage goes unseen.
hufflet_status hufflet_pair_feed(hufflet_pair *pair, const uint8_t *bytes, size_t size);

// Decodes the payload's last byte. `doubtful` is how many of the last values could be padding,
// which is 0 for Hufflet's own pairs.
hufflet_status hufflet_pair_finish(hufflet_pair *pair, uint8_t *doubtful);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- i16 ---- */

// What a reader or a writer keeps for each channel.
typedef struct {
  uint32_t private_words[4];
  int16_t private_samples[4];
} hufflet_i16_channel;

// Decodes a packed file in place. Each block's checksum is checked before its samples are given.
typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_i16_channel private_channels[1];
} hufflet_i16_reader;

// Decodes a packed file from pieces of any size. It gives samples before their block's checksum
// is known, so damage is reported at the end of the block at the latest.
typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_i16_channel private_channels[1];
} hufflet_i16_stream;

// Codes rows into the caller's buffer, one packet at a time.
typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i16_channel private_channels[1];
} hufflet_i16_packet_writer;

// Decodes one packet. A packet has no checksum: bit errors are left to the link.
typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i16_channel private_channels[1];
} hufflet_i16_packet_reader;

// Codes rows into pages with the built-in code, and writes each page when it is full.
typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_i16_channel private_channels[1];
} hufflet_i16_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Starts at the first sample of `file`, which is not looked at before the first read or seek.
hufflet_status hufflet_i16_reader_init(hufflet_i16_reader *reader, const uint8_t *file, size_t size);

// Decodes samples until `capacity` are in `out` or the file ends. A `count` of 0 is the end of an
// intact file. Good samples that lie before damage come first, and the next call gives the error.
hufflet_status hufflet_i16_reader_read(hufflet_i16_reader *reader, int16_t *out, size_t capacity, size_t *count);

// Moves to sample `index`, counted over all channels, or to the end if there are fewer.
hufflet_status hufflet_i16_reader_seek(hufflet_i16_reader *reader, uint64_t index);

// Starts a stream, whose codebook is copied to `room`. `hufflet pack --max-codebook` bounds its size.
hufflet_status hufflet_i16_stream_init(hufflet_i16_stream *stream, uint8_t *room, size_t size);

// Takes `used` of the `size` bytes, and puts `count` samples in `out`. Call it again with the
// rest. When both are 0, the file has ended or more of it must arrive.
hufflet_status hufflet_i16_stream_decode(hufflet_i16_stream *stream, const uint8_t *bytes, size_t size, size_t *used, int16_t *out, size_t capacity, size_t *count);

// Gives the number of samples so far whose checksum has been found right. It returns
// HUFFLET_TRUNCATED until the whole file has been decoded and found intact.
hufflet_status hufflet_i16_stream_check(const hufflet_i16_stream *stream, uint64_t *verified);

// Starts an empty packet that can grow to `size` bytes: at least 3 and a row.
hufflet_status hufflet_i16_packet_writer_init(hufflet_i16_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

// Appends whole rows of `count` samples in all, and tells how many samples were `taken`. If they
// do not all fit, it returns HUFFLET_PACKET_FULL. An empty packet takes any row.
hufflet_status hufflet_i16_packet_writer_push(hufflet_i16_packet_writer *writer, const int16_t *samples, size_t count, size_t *taken);

// Ends the packet, whose `size` bytes are at the start of the buffer until the next push starts
// another. The size is 0 if it has no rows.
hufflet_status hufflet_i16_packet_writer_finish(hufflet_i16_packet_writer *writer, size_t *size);

// Checks that `packet` was made with `codebook`, and starts at its first sample.
hufflet_status hufflet_i16_packet_reader_init(hufflet_i16_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

// Decodes samples until `capacity` are in `out` or the packet ends. A `count` of 0 is the end.
hufflet_status hufflet_i16_packet_reader_read(hufflet_i16_packet_reader *reader, int16_t *out, size_t capacity, size_t *count);

// Starts a new log of rows of `channels` samples, in pages of the `size` of `page`: 64 to 4,096.
hufflet_status hufflet_i16_logger_init(hufflet_i16_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

// Goes on with the log whose newest page is `last`, which must not lie in the logger's own buffer.
hufflet_status hufflet_i16_logger_resume(hufflet_i16_logger *logger, const uint8_t *last, size_t size);

// Appends whole rows of `count` samples in all, and tells how many samples were `taken`.
hufflet_status hufflet_i16_logger_push(hufflet_i16_logger *logger, const int16_t *samples, size_t count, size_t *taken);

// Closes the page early if it has rows, and writes it whole.
hufflet_status hufflet_i16_logger_flush(hufflet_i16_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- i16_multi ---- */

typedef struct {
  uint32_t private_words[4];
  int16_t private_samples[4];
} hufflet_i16_multi_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_i16_multi_channel private_channels[16];
} hufflet_i16_multi_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_i16_multi_channel private_channels[16];
} hufflet_i16_multi_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i16_multi_channel private_channels[16];
} hufflet_i16_multi_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i16_multi_channel private_channels[16];
} hufflet_i16_multi_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_i16_multi_channel private_channels[16];
} hufflet_i16_multi_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_i16_multi_reader_init(hufflet_i16_multi_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_i16_multi_reader_read(hufflet_i16_multi_reader *reader, int16_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i16_multi_reader_seek(hufflet_i16_multi_reader *reader, uint64_t index);

hufflet_status hufflet_i16_multi_stream_init(hufflet_i16_multi_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_i16_multi_stream_decode(hufflet_i16_multi_stream *stream, const uint8_t *bytes, size_t size, size_t *used, int16_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i16_multi_stream_check(const hufflet_i16_multi_stream *stream, uint64_t *verified);

hufflet_status hufflet_i16_multi_packet_writer_init(hufflet_i16_multi_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_i16_multi_packet_writer_push(hufflet_i16_multi_packet_writer *writer, const int16_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i16_multi_packet_writer_finish(hufflet_i16_multi_packet_writer *writer, size_t *size);

hufflet_status hufflet_i16_multi_packet_reader_init(hufflet_i16_multi_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_i16_multi_packet_reader_read(hufflet_i16_multi_packet_reader *reader, int16_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i16_multi_logger_init(hufflet_i16_multi_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_i16_multi_logger_resume(hufflet_i16_multi_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_i16_multi_logger_push(hufflet_i16_multi_logger *logger, const int16_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i16_multi_logger_flush(hufflet_i16_multi_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- u16 ---- */

typedef struct {
  uint32_t private_words[4];
  uint16_t private_samples[4];
} hufflet_u16_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_u16_channel private_channels[1];
} hufflet_u16_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_u16_channel private_channels[1];
} hufflet_u16_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u16_channel private_channels[1];
} hufflet_u16_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u16_channel private_channels[1];
} hufflet_u16_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_u16_channel private_channels[1];
} hufflet_u16_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_u16_reader_init(hufflet_u16_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_u16_reader_read(hufflet_u16_reader *reader, uint16_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u16_reader_seek(hufflet_u16_reader *reader, uint64_t index);

hufflet_status hufflet_u16_stream_init(hufflet_u16_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_u16_stream_decode(hufflet_u16_stream *stream, const uint8_t *bytes, size_t size, size_t *used, uint16_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u16_stream_check(const hufflet_u16_stream *stream, uint64_t *verified);

hufflet_status hufflet_u16_packet_writer_init(hufflet_u16_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_u16_packet_writer_push(hufflet_u16_packet_writer *writer, const uint16_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u16_packet_writer_finish(hufflet_u16_packet_writer *writer, size_t *size);

hufflet_status hufflet_u16_packet_reader_init(hufflet_u16_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_u16_packet_reader_read(hufflet_u16_packet_reader *reader, uint16_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u16_logger_init(hufflet_u16_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_u16_logger_resume(hufflet_u16_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_u16_logger_push(hufflet_u16_logger *logger, const uint16_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u16_logger_flush(hufflet_u16_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- u16_multi ---- */

typedef struct {
  uint32_t private_words[4];
  uint16_t private_samples[4];
} hufflet_u16_multi_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_u16_multi_channel private_channels[16];
} hufflet_u16_multi_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_u16_multi_channel private_channels[16];
} hufflet_u16_multi_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u16_multi_channel private_channels[16];
} hufflet_u16_multi_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u16_multi_channel private_channels[16];
} hufflet_u16_multi_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_u16_multi_channel private_channels[16];
} hufflet_u16_multi_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_u16_multi_reader_init(hufflet_u16_multi_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_u16_multi_reader_read(hufflet_u16_multi_reader *reader, uint16_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u16_multi_reader_seek(hufflet_u16_multi_reader *reader, uint64_t index);

hufflet_status hufflet_u16_multi_stream_init(hufflet_u16_multi_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_u16_multi_stream_decode(hufflet_u16_multi_stream *stream, const uint8_t *bytes, size_t size, size_t *used, uint16_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u16_multi_stream_check(const hufflet_u16_multi_stream *stream, uint64_t *verified);

hufflet_status hufflet_u16_multi_packet_writer_init(hufflet_u16_multi_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_u16_multi_packet_writer_push(hufflet_u16_multi_packet_writer *writer, const uint16_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u16_multi_packet_writer_finish(hufflet_u16_multi_packet_writer *writer, size_t *size);

hufflet_status hufflet_u16_multi_packet_reader_init(hufflet_u16_multi_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_u16_multi_packet_reader_read(hufflet_u16_multi_packet_reader *reader, uint16_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u16_multi_logger_init(hufflet_u16_multi_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_u16_multi_logger_resume(hufflet_u16_multi_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_u16_multi_logger_push(hufflet_u16_multi_logger *logger, const uint16_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u16_multi_logger_flush(hufflet_u16_multi_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- i8 ---- */

typedef struct {
  uint32_t private_words[4];
  int8_t private_samples[4];
} hufflet_i8_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_i8_channel private_channels[1];
} hufflet_i8_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_i8_channel private_channels[1];
} hufflet_i8_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i8_channel private_channels[1];
} hufflet_i8_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i8_channel private_channels[1];
} hufflet_i8_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_i8_channel private_channels[1];
} hufflet_i8_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_i8_reader_init(hufflet_i8_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_i8_reader_read(hufflet_i8_reader *reader, int8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i8_reader_seek(hufflet_i8_reader *reader, uint64_t index);

hufflet_status hufflet_i8_stream_init(hufflet_i8_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_i8_stream_decode(hufflet_i8_stream *stream, const uint8_t *bytes, size_t size, size_t *used, int8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i8_stream_check(const hufflet_i8_stream *stream, uint64_t *verified);

hufflet_status hufflet_i8_packet_writer_init(hufflet_i8_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_i8_packet_writer_push(hufflet_i8_packet_writer *writer, const int8_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i8_packet_writer_finish(hufflet_i8_packet_writer *writer, size_t *size);

hufflet_status hufflet_i8_packet_reader_init(hufflet_i8_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_i8_packet_reader_read(hufflet_i8_packet_reader *reader, int8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i8_logger_init(hufflet_i8_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_i8_logger_resume(hufflet_i8_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_i8_logger_push(hufflet_i8_logger *logger, const int8_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i8_logger_flush(hufflet_i8_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- i8_multi ---- */

typedef struct {
  uint32_t private_words[4];
  int8_t private_samples[4];
} hufflet_i8_multi_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_i8_multi_channel private_channels[16];
} hufflet_i8_multi_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_i8_multi_channel private_channels[16];
} hufflet_i8_multi_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i8_multi_channel private_channels[16];
} hufflet_i8_multi_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i8_multi_channel private_channels[16];
} hufflet_i8_multi_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_i8_multi_channel private_channels[16];
} hufflet_i8_multi_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_i8_multi_reader_init(hufflet_i8_multi_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_i8_multi_reader_read(hufflet_i8_multi_reader *reader, int8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i8_multi_reader_seek(hufflet_i8_multi_reader *reader, uint64_t index);

hufflet_status hufflet_i8_multi_stream_init(hufflet_i8_multi_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_i8_multi_stream_decode(hufflet_i8_multi_stream *stream, const uint8_t *bytes, size_t size, size_t *used, int8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i8_multi_stream_check(const hufflet_i8_multi_stream *stream, uint64_t *verified);

hufflet_status hufflet_i8_multi_packet_writer_init(hufflet_i8_multi_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_i8_multi_packet_writer_push(hufflet_i8_multi_packet_writer *writer, const int8_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i8_multi_packet_writer_finish(hufflet_i8_multi_packet_writer *writer, size_t *size);

hufflet_status hufflet_i8_multi_packet_reader_init(hufflet_i8_multi_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_i8_multi_packet_reader_read(hufflet_i8_multi_packet_reader *reader, int8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i8_multi_logger_init(hufflet_i8_multi_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_i8_multi_logger_resume(hufflet_i8_multi_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_i8_multi_logger_push(hufflet_i8_multi_logger *logger, const int8_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i8_multi_logger_flush(hufflet_i8_multi_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- u8 ---- */

typedef struct {
  uint32_t private_words[4];
  uint8_t private_samples[4];
} hufflet_u8_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_u8_channel private_channels[1];
} hufflet_u8_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_u8_channel private_channels[1];
} hufflet_u8_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u8_channel private_channels[1];
} hufflet_u8_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u8_channel private_channels[1];
} hufflet_u8_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_u8_channel private_channels[1];
} hufflet_u8_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_u8_reader_init(hufflet_u8_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_u8_reader_read(hufflet_u8_reader *reader, uint8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u8_reader_seek(hufflet_u8_reader *reader, uint64_t index);

hufflet_status hufflet_u8_stream_init(hufflet_u8_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_u8_stream_decode(hufflet_u8_stream *stream, const uint8_t *bytes, size_t size, size_t *used, uint8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u8_stream_check(const hufflet_u8_stream *stream, uint64_t *verified);

hufflet_status hufflet_u8_packet_writer_init(hufflet_u8_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_u8_packet_writer_push(hufflet_u8_packet_writer *writer, const uint8_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u8_packet_writer_finish(hufflet_u8_packet_writer *writer, size_t *size);

hufflet_status hufflet_u8_packet_reader_init(hufflet_u8_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_u8_packet_reader_read(hufflet_u8_packet_reader *reader, uint8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u8_logger_init(hufflet_u8_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_u8_logger_resume(hufflet_u8_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_u8_logger_push(hufflet_u8_logger *logger, const uint8_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u8_logger_flush(hufflet_u8_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- u8_multi ---- */

typedef struct {
  uint32_t private_words[4];
  uint8_t private_samples[4];
} hufflet_u8_multi_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_u8_multi_channel private_channels[16];
} hufflet_u8_multi_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_u8_multi_channel private_channels[16];
} hufflet_u8_multi_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u8_multi_channel private_channels[16];
} hufflet_u8_multi_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u8_multi_channel private_channels[16];
} hufflet_u8_multi_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_u8_multi_channel private_channels[16];
} hufflet_u8_multi_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_u8_multi_reader_init(hufflet_u8_multi_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_u8_multi_reader_read(hufflet_u8_multi_reader *reader, uint8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u8_multi_reader_seek(hufflet_u8_multi_reader *reader, uint64_t index);

hufflet_status hufflet_u8_multi_stream_init(hufflet_u8_multi_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_u8_multi_stream_decode(hufflet_u8_multi_stream *stream, const uint8_t *bytes, size_t size, size_t *used, uint8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u8_multi_stream_check(const hufflet_u8_multi_stream *stream, uint64_t *verified);

hufflet_status hufflet_u8_multi_packet_writer_init(hufflet_u8_multi_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_u8_multi_packet_writer_push(hufflet_u8_multi_packet_writer *writer, const uint8_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u8_multi_packet_writer_finish(hufflet_u8_multi_packet_writer *writer, size_t *size);

hufflet_status hufflet_u8_multi_packet_reader_init(hufflet_u8_multi_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_u8_multi_packet_reader_read(hufflet_u8_multi_packet_reader *reader, uint8_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u8_multi_logger_init(hufflet_u8_multi_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_u8_multi_logger_resume(hufflet_u8_multi_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_u8_multi_logger_push(hufflet_u8_multi_logger *logger, const uint8_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u8_multi_logger_flush(hufflet_u8_multi_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- i32 ---- */

typedef struct {
  uint32_t private_words[4];
  int32_t private_samples[4];
} hufflet_i32_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_i32_channel private_channels[1];
} hufflet_i32_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_i32_channel private_channels[1];
} hufflet_i32_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i32_channel private_channels[1];
} hufflet_i32_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i32_channel private_channels[1];
} hufflet_i32_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_i32_channel private_channels[1];
} hufflet_i32_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_i32_reader_init(hufflet_i32_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_i32_reader_read(hufflet_i32_reader *reader, int32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i32_reader_seek(hufflet_i32_reader *reader, uint64_t index);

hufflet_status hufflet_i32_stream_init(hufflet_i32_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_i32_stream_decode(hufflet_i32_stream *stream, const uint8_t *bytes, size_t size, size_t *used, int32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i32_stream_check(const hufflet_i32_stream *stream, uint64_t *verified);

hufflet_status hufflet_i32_packet_writer_init(hufflet_i32_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_i32_packet_writer_push(hufflet_i32_packet_writer *writer, const int32_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i32_packet_writer_finish(hufflet_i32_packet_writer *writer, size_t *size);

hufflet_status hufflet_i32_packet_reader_init(hufflet_i32_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_i32_packet_reader_read(hufflet_i32_packet_reader *reader, int32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i32_logger_init(hufflet_i32_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_i32_logger_resume(hufflet_i32_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_i32_logger_push(hufflet_i32_logger *logger, const int32_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i32_logger_flush(hufflet_i32_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- i32_multi ---- */

typedef struct {
  uint32_t private_words[4];
  int32_t private_samples[4];
} hufflet_i32_multi_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_i32_multi_channel private_channels[16];
} hufflet_i32_multi_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_i32_multi_channel private_channels[16];
} hufflet_i32_multi_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i32_multi_channel private_channels[16];
} hufflet_i32_multi_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_i32_multi_channel private_channels[16];
} hufflet_i32_multi_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_i32_multi_channel private_channels[16];
} hufflet_i32_multi_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_i32_multi_reader_init(hufflet_i32_multi_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_i32_multi_reader_read(hufflet_i32_multi_reader *reader, int32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i32_multi_reader_seek(hufflet_i32_multi_reader *reader, uint64_t index);

hufflet_status hufflet_i32_multi_stream_init(hufflet_i32_multi_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_i32_multi_stream_decode(hufflet_i32_multi_stream *stream, const uint8_t *bytes, size_t size, size_t *used, int32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i32_multi_stream_check(const hufflet_i32_multi_stream *stream, uint64_t *verified);

hufflet_status hufflet_i32_multi_packet_writer_init(hufflet_i32_multi_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_i32_multi_packet_writer_push(hufflet_i32_multi_packet_writer *writer, const int32_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i32_multi_packet_writer_finish(hufflet_i32_multi_packet_writer *writer, size_t *size);

hufflet_status hufflet_i32_multi_packet_reader_init(hufflet_i32_multi_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_i32_multi_packet_reader_read(hufflet_i32_multi_packet_reader *reader, int32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_i32_multi_logger_init(hufflet_i32_multi_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_i32_multi_logger_resume(hufflet_i32_multi_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_i32_multi_logger_push(hufflet_i32_multi_logger *logger, const int32_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_i32_multi_logger_flush(hufflet_i32_multi_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- u32 ---- */

typedef struct {
  uint32_t private_words[4];
  uint32_t private_samples[4];
} hufflet_u32_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_u32_channel private_channels[1];
} hufflet_u32_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_u32_channel private_channels[1];
} hufflet_u32_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u32_channel private_channels[1];
} hufflet_u32_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u32_channel private_channels[1];
} hufflet_u32_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_u32_channel private_channels[1];
} hufflet_u32_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_u32_reader_init(hufflet_u32_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_u32_reader_read(hufflet_u32_reader *reader, uint32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u32_reader_seek(hufflet_u32_reader *reader, uint64_t index);

hufflet_status hufflet_u32_stream_init(hufflet_u32_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_u32_stream_decode(hufflet_u32_stream *stream, const uint8_t *bytes, size_t size, size_t *used, uint32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u32_stream_check(const hufflet_u32_stream *stream, uint64_t *verified);

hufflet_status hufflet_u32_packet_writer_init(hufflet_u32_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_u32_packet_writer_push(hufflet_u32_packet_writer *writer, const uint32_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u32_packet_writer_finish(hufflet_u32_packet_writer *writer, size_t *size);

hufflet_status hufflet_u32_packet_reader_init(hufflet_u32_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_u32_packet_reader_read(hufflet_u32_packet_reader *reader, uint32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u32_logger_init(hufflet_u32_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_u32_logger_resume(hufflet_u32_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_u32_logger_push(hufflet_u32_logger *logger, const uint32_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u32_logger_flush(hufflet_u32_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/* ---- u32_multi ---- */

typedef struct {
  uint32_t private_words[4];
  uint32_t private_samples[4];
} hufflet_u32_multi_channel;

typedef struct {
  size_t private_pointers[9];
  uint64_t private_words[4];
  hufflet_u32_multi_channel private_channels[16];
} hufflet_u32_multi_reader;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[14];
  hufflet_u32_multi_channel private_channels[16];
} hufflet_u32_multi_stream;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u32_multi_channel private_channels[16];
} hufflet_u32_multi_packet_writer;

typedef struct {
  size_t private_pointers[6];
  uint64_t private_words[2];
  hufflet_u32_multi_channel private_channels[16];
} hufflet_u32_multi_packet_reader;

typedef struct {
  size_t private_pointers[7];
  uint64_t private_words[3];
  hufflet_u32_multi_channel private_channels[16];
} hufflet_u32_multi_logger;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

hufflet_status hufflet_u32_multi_reader_init(hufflet_u32_multi_reader *reader, const uint8_t *file, size_t size);

hufflet_status hufflet_u32_multi_reader_read(hufflet_u32_multi_reader *reader, uint32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u32_multi_reader_seek(hufflet_u32_multi_reader *reader, uint64_t index);

hufflet_status hufflet_u32_multi_stream_init(hufflet_u32_multi_stream *stream, uint8_t *room, size_t size);

hufflet_status hufflet_u32_multi_stream_decode(hufflet_u32_multi_stream *stream, const uint8_t *bytes, size_t size, size_t *used, uint32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u32_multi_stream_check(const hufflet_u32_multi_stream *stream, uint64_t *verified);

hufflet_status hufflet_u32_multi_packet_writer_init(hufflet_u32_multi_packet_writer *writer, const hufflet_codebook *codebook, uint8_t *packet, size_t size);

hufflet_status hufflet_u32_multi_packet_writer_push(hufflet_u32_multi_packet_writer *writer, const uint32_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u32_multi_packet_writer_finish(hufflet_u32_multi_packet_writer *writer, size_t *size);

hufflet_status hufflet_u32_multi_packet_reader_init(hufflet_u32_multi_packet_reader *reader, const hufflet_codebook *codebook, const uint8_t *packet, size_t size);

hufflet_status hufflet_u32_multi_packet_reader_read(hufflet_u32_multi_packet_reader *reader, uint32_t *out, size_t capacity, size_t *count);

hufflet_status hufflet_u32_multi_logger_init(hufflet_u32_multi_logger *logger, uint8_t *page, size_t size, size_t channels, hufflet_write_page write, void *context);

hufflet_status hufflet_u32_multi_logger_resume(hufflet_u32_multi_logger *logger, const uint8_t *last, size_t size);

hufflet_status hufflet_u32_multi_logger_push(hufflet_u32_multi_logger *logger, const uint32_t *samples, size_t count, size_t *taken);

hufflet_status hufflet_u32_multi_logger_flush(hufflet_u32_multi_logger *logger);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif /* HUFFLET_H */
