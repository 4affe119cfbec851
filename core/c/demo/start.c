/* The least that starts a Cortex-M. Your toolchain's start-up code does this and more. */

int main(void);

void reset(void) {
    main();
    for (;;) {
    }
}

__attribute__((section(".reset_vector"), used)) static void (*const reset_vector)(void) = reset;
