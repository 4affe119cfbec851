/* Decodes a packed file in flash, and prints its values on the micro:bit's UART. */

#include "hufflet.h"

static const uint8_t file[] = {
#include "samples.inc"
};

#define UART(offset) (*(volatile uint32_t *)(0x40002000 + (offset)))
enum { START_TX = 0x008, TX_READY = 0x11C, ENABLE = 0x500, TX_DATA = 0x51C };

static void put(char character) {
    UART(TX_READY) = 0;
    UART(TX_DATA) = (uint8_t)character;
    while (UART(TX_READY) == 0) {
    }
}

static void put_digits(uint32_t number) {
    if (number >= 10) put_digits(number / 10);
    put((char)('0' + number % 10));
}

/* For any signed file. If you know yours, hufflet_i16_reader and the like are smaller. */
static hufflet_status print_signed(void) {
    hufflet_i32_multi_reader reader;
    int32_t chunk[16];
    size_t count;
    hufflet_status status = hufflet_i32_multi_reader_init(&reader, file, sizeof file);
    while (!status && !(status = hufflet_i32_multi_reader_read(&reader, chunk, 16, &count)) && count) {
        for (size_t at = 0; at < count; at++) {
            if (chunk[at] < 0) put('-');
            put_digits(chunk[at] < 0 ? -(uint32_t)chunk[at] : (uint32_t)chunk[at]);
            put('\n');
        }
    }
    return status;
}

static hufflet_status print_unsigned(void) {
    hufflet_u32_multi_reader reader;
    uint32_t chunk[16];
    size_t count;
    hufflet_status status = hufflet_u32_multi_reader_init(&reader, file, sizeof file);
    while (!status && !(status = hufflet_u32_multi_reader_read(&reader, chunk, 16, &count)) && count) {
        for (size_t at = 0; at < count; at++) {
            put_digits(chunk[at]);
            put('\n');
        }
    }
    return status;
}

int main(void) {
    UART(ENABLE) = 4;
    UART(START_TX) = 1;

    hufflet_info info;
    hufflet_status status = hufflet_file_info(file, sizeof file, &info);
    if (status == HUFFLET_OK) status = info.is_signed ? print_signed() : print_unsigned();

    /* The name's zero byte tells the host that this is all. */
    const char *name = hufflet_status_name(status);
    do put(*name);
    while (*name++);
    return status;
}
