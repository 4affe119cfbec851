/* The nRF51's flash and UART. On your chip, these are calls of its HAL. */

#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(uintptr_t)(address))
enum { FLASH_READY = 0x4001E400, FLASH_MODE = 0x4001E504, ERASE_PAGE = 0x4001E508 };
enum { READING, WRITING, ERASING };
enum { START_TX = 0x40002008, TX_READY = 0x4000211C, UART_ENABLE = 0x40002500, TX_DATA = 0x4000251C };
enum { WORD = 4, PAGE = 1024 };

static void store(uint32_t address, uint32_t word) {
    REGISTER(address) = word;
    while (REGISTER(FLASH_READY) == 0) {
    }
}

static bool read_flash(void *context, uint32_t offset, uint8_t *bytes, size_t size) {
    (void)context;
    for (size_t at = 0; at < size; at++) bytes[at] = *(volatile uint8_t *)(uintptr_t)(offset + at);
    return true;
}

static bool write_flash(void *context, uint32_t offset, const uint8_t *bytes, size_t size) {
    (void)context;
    store(FLASH_MODE, WRITING);
    for (size_t at = 0; at < size; at += WORD) {
        uint32_t word;
        __builtin_memcpy(&word, bytes + at, WORD);
        store(offset + at, word);
    }
    store(FLASH_MODE, READING);
    return true;
}

static bool erase_flash(void *context, uint32_t offset, size_t size) {
    (void)context;
    store(FLASH_MODE, ERASING);
    for (size_t at = 0; at < size; at += PAGE) store(ERASE_PAGE, offset + at);
    store(FLASH_MODE, READING);
    return true;
}

const hufflet_flash board_flash = {read_flash, write_flash, erase_flash, .word_size = WORD, .sector_size = PAGE};

void board_print(char character) {
    REGISTER(UART_ENABLE) = 4;
    REGISTER(START_TX) = 1;
    REGISTER(TX_READY) = 0;
    REGISTER(TX_DATA) = (uint8_t)character;
    while (REGISTER(TX_READY) == 0) {
    }
}

void board_reset(void) {
    const uint32_t reset_control = 0xE000ED0C, request_a_reset = 0x05FA0004;
    REGISTER(reset_control) = request_a_reset;
    for (;;) {
    }
}
