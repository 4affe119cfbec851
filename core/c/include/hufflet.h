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
 *   - A null pointer is HUFFLET_NULL_POINTER, except for a `context` and where it is said.
 *     An empty buffer is HUFFLET_BUFFER_TOO_SMALL.
 *   - A `size` is in bytes. A `count` or a `capacity` is in samples, over all channels.
 */

#ifndef HUFFLET_H
#define HUFFLET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The bytes of memory for a journal, or for a reader, whose kinds have so many `channels` together. Each value
 * takes one, or two if it has 64 bits. That of the largest kind will do, but a change of kind can then cost
 * its schema again. The count goes up to 8, 16, 32, 64 or 128. */
#define HUFFLET_MEMORY_SIZE(channels) \
    (640 + 32 * ((channels) <= 8 ? 8 : (channels) <= 16 ? 16 : (channels) <= 32 ? 32 : (channels) <= 64 ? 64 : 128))

/* The words that keep the state of such a journal through sleep. */
#define HUFFLET_KEPT_WORDS(channels) (46 + 7 * (channels))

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
  // Your `write` failed. What it was given is kept: push the rest, flush or commit again.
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
  // The packet or the page was made with another codebook.
  HUFFLET_WRONG_CODEBOOK = 13,
  // A page has 64 to 4,096 bytes.
  HUFFLET_BAD_PAGE_SIZE = 14,
  // The page has another size, other samples or a trained codebook.
  HUFFLET_OTHER_LOG = 15,
  // A line of the code table is wrong or too long, or its codes are no prefix code.
  HUFFLET_BAD_TABLE = 16,
  // One of the flash's functions failed. Nothing is lost: try the same again.
  HUFFLET_FLASH_FAILED = 17,
  // The flash does not hold what is written to it.
  HUFFLET_WORN_OUT = 18,
  // The journal is full. Release records to make room.
  HUFFLET_JOURNAL_FULL = 19,
  // The region is too small or not whole sectors, or the flash's sizes will not do.
  HUFFLET_BAD_REGION = 20,
  // The region holds a journal of a later release, or for another region or flash.
  HUFFLET_OTHER_JOURNAL = 21,
  // The fields make no kind of record. See `hufflet_field` and `hufflet_kind_init`.
  HUFFLET_BAD_KIND = 22,
  // The last entry is no record of this kind, or a parcel has a kind that was not given.
  HUFFLET_OTHER_KIND = 23,
  // An event has at most 180 bytes.
  HUFFLET_EVENT_TOO_LONG = 24,
  // A float is too large to be rounded to its decimals.
  HUFFLET_OUT_OF_RANGE = 25,
  // A name or a text is not UTF-8.
  HUFFLET_NOT_UTF8 = 26,
  // The parcel has no room for this record: finish it, send it, and push the record again.
  HUFFLET_PARCEL_FULL = 27,
  // The next record fits no parcel of this size. Offer more room, or release that one record.
  HUFFLET_PARCEL_TOO_SMALL = 28,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum hufflet_status hufflet_status;
#else
typedef int32_t hufflet_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a reader has found.
enum hufflet_found
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // There is no more until more is committed.
  HUFFLET_FOUND_NOTHING,
  // `hufflet_journal_reader_get` gives it.
  HUFFLET_FOUND_RECORD,
  HUFFLET_FOUND_TEXT,
  HUFFLET_FOUND_BYTES,
  // The records from `number` up to `end` are damaged, overwritten or cleared.
  HUFFLET_FOUND_LOSS,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum hufflet_found hufflet_found;
#else
typedef int32_t hufflet_found;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The type of a field's values.
enum hufflet_type
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  HUFFLET_TYPE_BOOL,
  HUFFLET_TYPE_U8,
  HUFFLET_TYPE_I8,
  HUFFLET_TYPE_U16,
  HUFFLET_TYPE_I16,
  HUFFLET_TYPE_U32,
  HUFFLET_TYPE_I32,
  HUFFLET_TYPE_U64,
  HUFFLET_TYPE_I64,
  HUFFLET_TYPE_F32,
  HUFFLET_TYPE_F64,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum hufflet_type hufflet_type;
#else
typedef int32_t hufflet_type;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Where a reader or a sender starts.
enum hufflet_start
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // At the oldest record, released or not.
  HUFFLET_START_AT_OLDEST,
  // At the first that is not released.
  HUFFLET_START_AT_UNRELEASED,
  // At the record with a number.
  HUFFLET_START_AT_NUMBER,
  // At the first with a time or a later one, since the clock last started anew.
  HUFFLET_START_AT_TIME,
  // Behind the newest record.
  HUFFLET_START_AT_END,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum hufflet_start hufflet_start;
#else
typedef int32_t hufflet_start;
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

// A kind of record: one of your structs.
typedef struct {
  size_t private_pointers[6];
  uint32_t private_words[4];
} hufflet_kind;

// One member of your struct. What does not apply is zero or null.
typedef struct {
  // What its column is called, in UTF-8.
  const char *name;
  // Its `offsetof`.
  size_t offset;
  // A `hufflet_type`.
  int32_t value_type;
  // Its length, if it is an array.
  uint8_t array_length;
  // Such as "mV". It is that of the value after scaling.
  const char *unit;
  // A plain decimal such as "0.0625", by which a host multiplies the value.
  const char *scale;
  // Whether this integer is the clock by which records are found.
  bool is_time;
  // Whether this integer counts from the start of 1970, in a unit of "s", "ms", "us" or "ns".
  bool is_utc;
  // Whether this float is rounded to `decimals` places. Otherwise every bit is kept.
  bool is_rounded;
  uint8_t decimals;
  // For an enum, what a host shows for 0, 1 and so on, such as "idle\nrunning".
  const char *variants;
  // Whether a value may be absent. A `bool` for each, from `presence_offset` on, then says if it is there.
  bool is_optional;
  size_t presence_offset;
} hufflet_field;

// Records in a region of flash. After an error, those that were pushed before are still pending,
// and the next call goes on with them.
typedef struct {
  size_t private_pointers[15];
  uint64_t private_words[5];
} hufflet_journal;

// Your NOR flash. Each function tells whether it worked, and must not use the journal that calls it.
// Offsets and sizes are whole words, and buffers are aligned to 4 bytes. No word is written twice.
typedef struct {
  bool (*read)(void *context, uint32_t offset, uint8_t *bytes, size_t size);
  bool (*write)(void *context, uint32_t offset, const uint8_t *bytes, size_t size);
  // Erases whole sectors, to all ones or all zeros.
  bool (*erase)(void *context, uint32_t offset, size_t size);
  void *context;
  // The least that can be both read and written: 1, 2, 4, 8, 16 or 32 bytes.
  size_t word_size;
  // The least that can be erased.
  size_t sector_size;
} hufflet_flash;

// An event of up to 180 bytes, which may have a time by the clock of the records.
typedef struct {
  const uint8_t *bytes;
  size_t size;
  // Whether the bytes are UTF-8, for a host to show as text.
  bool is_text;
  bool has_time;
  int64_t time;
} hufflet_event;

// Records are numbered from 0, and events count too.
typedef struct {
  // The first record that is not released.
  uint64_t unreleased;
  // The first that is not committed.
  uint64_t uncommitted;
  // The next that will be pushed.
  uint64_t next;
} hufflet_numbers;

// A place in a journal. There can be several, and logging can go on between reads.
typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[28];
} hufflet_journal_reader;

// What comes next in a journal.
typedef struct {
  hufflet_found found;
  uint64_t number;
  // The number behind it, which `hufflet_journal_release` takes once it has been sent.
  uint64_t end;
  // An event, with no zero byte behind it. It is there until the next read.
  const uint8_t *bytes;
  size_t size;
  // Whether it is an event with a `time`.
  bool has_time;
  int64_t time;
} hufflet_entry;

// A place in a journal's stored bytes. To send pieces again, keep a copy from before.
typedef struct {
  uint64_t private_words[6];
} hufflet_sender;

// Records in a file on a card. Each boot appends to the same file.
typedef struct {
  size_t private_pointers[12];
  uint64_t private_words[8];
} hufflet_file_journal;

// Stores one whole page, and tells whether that worked. It must not use the logger that calls it.
typedef bool (*hufflet_write_page)(void *context, const uint8_t *page, size_t size);

// Fills `bytes` from this `offset` of the file, and tells whether that worked.
typedef bool (*hufflet_read_file)(void *context, uint64_t offset, uint8_t *bytes, size_t size);

// Whole records at the start of your buffer, which can be read with no other parcel.
typedef struct {
  // The bytes to send. It is 0 if there is no record.
  size_t size;
  // The number of its first record.
  uint64_t start;
  // The number behind its last, which `hufflet_journal_release` takes once it has been sent.
  uint64_t end;
} hufflet_parcel;

// Fills parcels on a device that has no journal.
typedef struct {
  size_t private_pointers[4];
  uint64_t private_words[9];
} hufflet_parcel_writer;

// Gets an entry of a parcel. For a record it also gets its `kind`, and that is null otherwise.
typedef void (*hufflet_take_entry)(void *context, const hufflet_entry *entry, const hufflet_kind *kind);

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

// Describes a struct of `record_size` bytes by `count` fields, with 1 to 64 values in all, of which
// those of 64 bits count twice and optional ones once more. `schema` gets what a journal stores of it. That is the bytes of all the
// names, units, scales and variants, and at most 8 more for each field and 1 for the kind. A field that is
// optional or has variants takes up to 3 more.
hufflet_status hufflet_kind_init(hufflet_kind *kind, const char *name, size_t record_size, const hufflet_field *fields, size_t count, uint8_t *schema, size_t schema_size);

// Finds the end of the journal in `size` bytes from offset `start`, or starts one. It writes nothing.
// The region gets erased later, so it must not hold the program. It is whole sectors: at least two, and
// at least 8 KiB. A full journal `overwrites` its oldest records, or else gives HUFFLET_JOURNAL_FULL.
// See HUFFLET_MEMORY_SIZE for the `memory`.
hufflet_status hufflet_journal_init(hufflet_journal *journal, const hufflet_flash *flash, uint32_t start, uint32_t size, bool overwrites, uint8_t *memory, size_t memory_size);

// As `hufflet_journal_init`, but in a fraction of the time if `kept` is what `hufflet_journal_keep` left.
// Its `count` words may hold anything, as RAM does after a power cut. They are checked, and used up.
hufflet_status hufflet_journal_wake(hufflet_journal *journal, const hufflet_flash *flash, uint32_t start, uint32_t size, bool overwrites, uint8_t *memory, size_t memory_size, uint32_t *kept, size_t count);

// Saves the journal's state for `hufflet_journal_wake`. Call it last before sleep. `is_kept` tells whether it
// could: that takes HUFFLET_KEPT_WORDS, and a commit since the journal was opened, with nothing pushed behind it.
hufflet_status hufflet_journal_keep(hufflet_journal *journal, uint32_t *kept, size_t count, bool *is_kept);

// Adds a struct of this `kind`. It is durable after the next commit, and perhaps before.
hufflet_status hufflet_journal_push(hufflet_journal *journal, const hufflet_kind *kind, const void *record);

// Adds an event: up to 180 bytes of UTF-8.
hufflet_status hufflet_journal_push_text(hufflet_journal *journal, const char *event);

// Adds an event of up to 180 bytes.
hufflet_status hufflet_journal_push_bytes(hufflet_journal *journal, const uint8_t *event, size_t size);

// Adds an event that may have a time.
hufflet_status hufflet_journal_push_event(hufflet_journal *journal, const hufflet_event *event);

// Writes what has been pushed, and reads it back. After HUFFLET_OK, it outlasts any power cut.
hufflet_status hufflet_journal_commit(hufflet_journal *journal);

// Marks the records before number `end` as sent, and commits. Their room may then be reused. `durable` is
// the mark that would outlast a reset: `end`, unless a full journal of two sectors has no room left for marks.
hufflet_status hufflet_journal_release(hufflet_journal *journal, uint64_t end, uint64_t *durable);

// Drops all records. Their bytes stay in flash until that is reused.
hufflet_status hufflet_journal_clear(hufflet_journal *journal);

// The bytes that can be written before a record that is not released stands in the way.
hufflet_status hufflet_journal_space_left(hufflet_journal *journal, uint32_t *size);

// Tells how far a journal has got.
hufflet_status hufflet_journal_numbers(const hufflet_journal *journal, hufflet_numbers *numbers);

// `start` is a `hufflet_start`, and `place` its number or time. The reader needs `memory` of its own, of
// the size that the journal had when it wrote the records.
hufflet_status hufflet_journal_reader_init(hufflet_journal_reader *reader, hufflet_journal *journal, int32_t start, int64_t place, uint8_t *memory, size_t memory_size);

// Gives the next committed entry of the `journal` that the `reader` was made for.
hufflet_status hufflet_journal_read(hufflet_journal *journal, hufflet_journal_reader *reader, hufflet_entry *entry);

// Gives the entry before the last that it gave, or at first before the reader's start. Unless `kind` is null,
// only records of that kind count. Each call takes as long as reading up to two blocks of 4 KiB.
hufflet_status hufflet_journal_read_back(hufflet_journal *journal, hufflet_journal_reader *reader, const hufflet_kind *kind, hufflet_entry *entry);

// Fills a struct of this `kind` from the last entry, or gives HUFFLET_OTHER_KIND.
hufflet_status hufflet_journal_reader_get(const hufflet_journal_reader *reader, const hufflet_kind *kind, void *record);

// Starts with the block in which `start` lies. That is a `hufflet_start`, and `place` its number or time.
hufflet_status hufflet_sender_init(hufflet_sender *sender, hufflet_journal *journal, int32_t start, int64_t place);

// Fills `piece`, which has `room` for at least 9 bytes. Its `size` is 0 until more is committed. The records
// before number `end` are whole in the pieces so far. A host reads them joined, in any order.
hufflet_status hufflet_journal_next_piece(hufflet_journal *journal, hufflet_sender *sender, uint8_t *piece, size_t room, size_t *size, uint64_t *end);

// `write` appends all the bytes that it is given, or none. See HUFFLET_MEMORY_SIZE for the `memory`.
hufflet_status hufflet_file_journal_init(hufflet_file_journal *journal, hufflet_write_page write, void *context, uint8_t *memory, size_t memory_size);

// As `hufflet_file_journal_init`, for a file that has `file_size` bytes already. It reads the last 4 KiB
// and goes on from them, which saves the bytes of a header and of the schemas. If `read` fails, the
// status is HUFFLET_WRITE_FAILED too.
hufflet_status hufflet_file_journal_resume(hufflet_file_journal *journal, hufflet_write_page write, hufflet_read_file read, void *context, uint64_t file_size, uint8_t *memory, size_t memory_size);

// As `hufflet_journal_push`.
hufflet_status hufflet_file_journal_push(hufflet_file_journal *journal, const hufflet_kind *kind, const void *record);

// As `hufflet_journal_push_text`.
hufflet_status hufflet_file_journal_push_text(hufflet_file_journal *journal, const char *event);

// As `hufflet_journal_push_bytes`.
hufflet_status hufflet_file_journal_push_bytes(hufflet_file_journal *journal, const uint8_t *event, size_t size);

// As `hufflet_journal_push_event`.
hufflet_status hufflet_file_journal_push_event(hufflet_file_journal *journal, const hufflet_event *event);

// Writes what has been pushed. It is durable once you have synced the file.
hufflet_status hufflet_file_journal_commit(hufflet_file_journal *journal);

// Fills `bytes` with as many committed records and events as have `room`. `start` is a `hufflet_start`, and
// `place` its number or time. `memory` is for twice the journal's channels, and is needed only during the call.
hufflet_status hufflet_journal_parcel(hufflet_journal *journal, int32_t start, int64_t place, uint8_t *memory, size_t memory_size, uint8_t *bytes, size_t room, hufflet_parcel *parcel);

// Fills `bytes`, which have `room` for at least 8, with a parcel of the kind's schema from `offset` on, and
// moves that on. Start at 0, and stop when the `size` is 0. A receiver needs each schema once.
hufflet_status hufflet_kind_parcel(const hufflet_kind *kind, size_t *offset, uint8_t *bytes, size_t room, size_t *size);

// Its first record gets the number `first`. A receiver takes a number that comes again for a repeat, so keep
// counting through resets. See HUFFLET_MEMORY_SIZE for the `memory`.
hufflet_status hufflet_parcel_writer_init(hufflet_parcel_writer *writer, uint64_t first, uint8_t *bytes, size_t room, uint8_t *memory, size_t memory_size);

// Adds a struct of this `kind`, or gives HUFFLET_PARCEL_FULL.
hufflet_status hufflet_parcel_writer_push(hufflet_parcel_writer *writer, const hufflet_kind *kind, const void *record);

// Likewise for an event.
hufflet_status hufflet_parcel_writer_push_event(hufflet_parcel_writer *writer, const hufflet_event *event);

// Ends the parcel. Send its bytes before the next push, which starts another.
hufflet_status hufflet_parcel_writer_finish(hufflet_parcel_writer *writer, hufflet_parcel *parcel);

// Checks a parcel that may have records of these `count` kinds, at most 16, and then gives `take` each entry.
// A record is put in `record` first, which must have room for a struct of any of the kinds.
hufflet_status hufflet_parcel_read(const uint8_t *bytes, size_t size, const hufflet_kind *const *kinds, size_t count, uint8_t *memory, size_t memory_size, void *record, hufflet_take_entry take, void *context);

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

// Decodes one page of a log.
typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_i16_channel private_channels[1];
} hufflet_i16_page_reader;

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

// Checks the page that `page` starts with. The `codebook` is null unless the log was trained.
hufflet_status hufflet_i16_page_reader_init(hufflet_i16_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

// Decodes samples until `capacity` are in `out` or the page ends. A `count` of 0 is the end.
hufflet_status hufflet_i16_page_reader_read(hufflet_i16_page_reader *reader, int16_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_i16_multi_channel private_channels[16];
} hufflet_i16_multi_page_reader;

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

hufflet_status hufflet_i16_multi_page_reader_init(hufflet_i16_multi_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_i16_multi_page_reader_read(hufflet_i16_multi_page_reader *reader, int16_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_u16_channel private_channels[1];
} hufflet_u16_page_reader;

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

hufflet_status hufflet_u16_page_reader_init(hufflet_u16_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_u16_page_reader_read(hufflet_u16_page_reader *reader, uint16_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_u16_multi_channel private_channels[16];
} hufflet_u16_multi_page_reader;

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

hufflet_status hufflet_u16_multi_page_reader_init(hufflet_u16_multi_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_u16_multi_page_reader_read(hufflet_u16_multi_page_reader *reader, uint16_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_i8_channel private_channels[1];
} hufflet_i8_page_reader;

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

hufflet_status hufflet_i8_page_reader_init(hufflet_i8_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_i8_page_reader_read(hufflet_i8_page_reader *reader, int8_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_i8_multi_channel private_channels[16];
} hufflet_i8_multi_page_reader;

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

hufflet_status hufflet_i8_multi_page_reader_init(hufflet_i8_multi_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_i8_multi_page_reader_read(hufflet_i8_multi_page_reader *reader, int8_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_u8_channel private_channels[1];
} hufflet_u8_page_reader;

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

hufflet_status hufflet_u8_page_reader_init(hufflet_u8_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_u8_page_reader_read(hufflet_u8_page_reader *reader, uint8_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_u8_multi_channel private_channels[16];
} hufflet_u8_multi_page_reader;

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

hufflet_status hufflet_u8_multi_page_reader_init(hufflet_u8_multi_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_u8_multi_page_reader_read(hufflet_u8_multi_page_reader *reader, uint8_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_i32_channel private_channels[1];
} hufflet_i32_page_reader;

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

hufflet_status hufflet_i32_page_reader_init(hufflet_i32_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_i32_page_reader_read(hufflet_i32_page_reader *reader, int32_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_i32_multi_channel private_channels[16];
} hufflet_i32_multi_page_reader;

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

hufflet_status hufflet_i32_multi_page_reader_init(hufflet_i32_multi_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_i32_multi_page_reader_read(hufflet_i32_multi_page_reader *reader, int32_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_u32_channel private_channels[1];
} hufflet_u32_page_reader;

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

hufflet_status hufflet_u32_page_reader_init(hufflet_u32_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_u32_page_reader_read(hufflet_u32_page_reader *reader, uint32_t *out, size_t capacity, size_t *count);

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

typedef struct {
  size_t private_pointers[8];
  uint64_t private_words[3];
  hufflet_u32_multi_channel private_channels[16];
} hufflet_u32_multi_page_reader;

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

hufflet_status hufflet_u32_multi_page_reader_init(hufflet_u32_multi_page_reader *reader, const uint8_t *page, size_t size, const hufflet_codebook *codebook);

hufflet_status hufflet_u32_multi_page_reader_read(hufflet_u32_multi_page_reader *reader, uint32_t *out, size_t capacity, size_t *count);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif /* HUFFLET_H */
