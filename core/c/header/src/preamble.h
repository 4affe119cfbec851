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
