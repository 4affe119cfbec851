#include "harness.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

enum { INPUTS = 0x20000, FREE_RAM = 0x20000100, MOST_TICKS = 0xFFFFFF };
static const uint32_t PAINT = 0xC5A39E17;

#ifdef __ARM_ARCH_6M__
enum { TWO_TICKS = 125 };

static void start_uart(void) {
    REGISTER(0x40002500) = 4;
    REGISTER(0x40002008) = 1;
}

static void send(uint8_t byte) {
    REGISTER(0x4000211C) = 0;
    REGISTER(0x4000251C) = byte;
    while (REGISTER(0x4000211C) == 0) {
    }
}
#else
enum { TWO_TICKS = 160 };

static void start_uart(void) { REGISTER(0x4000C030) = 0x301; }

static void send(uint8_t byte) { REGISTER(0x4000C000) = byte; }
#endif

#define TICK_CONTROL REGISTER(0xE000E010)
#define TICK_RELOAD REGISTER(0xE000E014)
#define TICKS REGISTER(0xE000E018)

__attribute__((weak)) void prepare(bench *bench) { (void)bench; }

void digest_samples(bench *bench, const SAMPLE *samples, size_t count) {
    while (count--) bench->digest = mix(bench->digest, (uint32_t)*samples++);
}

void digest_bytes(bench *bench, const uint8_t *bytes, size_t size) {
    while (size--) bench->digest = mix(bench->digest, *bytes++);
}

static void send_word(uint32_t word) {
    for (int shift = 0; shift < 32; shift += 8) send((uint8_t)(word >> shift));
}

int main(void) {
    start_uart();
    TICK_RELOAD = MOST_TICKS;
    TICKS = 0;
    TICK_CONTROL = 5;
    while (TICKS == 0) {
    }

    /* Field by field, so that no `memset` is linked here and a task gets it for free. */
    const size_t *lengths = (const size_t *)INPUTS;
    bench bench;
    bench.inputs[0] = (const uint8_t *)(lengths + 3);
    bench.inputs[1] = bench.inputs[0] + lengths[0];
    bench.sizes[0] = lengths[0];
    bench.sizes[1] = lengths[1];
    bench.buffer = (uint8_t *)FREE_RAM;
    bench.buffer_size = lengths[2];
    bench.is_checked = false;
    prepare(&bench);

    volatile uint32_t *top, *word, *bottom = (uint32_t *)((FREE_RAM + lengths[2] + 3) & ~3u);
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (word = bottom; word < top; word++) *word = PAINT;
    uint32_t before = TICKS;
    task(&bench);
    uint32_t ticks = (before - TICKS) & MOST_TICKS;
    for (word = bottom; word < top && *word == PAINT;) word++;

    bench.is_checked = true;
    bench.digest = 0;
    bool has_succeeded = task(&bench);
    send_word(ticks * TWO_TICKS / 2);
    send_word(4 * (uint32_t)(top - word));
    send_word(has_succeeded ? bench.digest : UINT32_MAX);
    return 0;
}
