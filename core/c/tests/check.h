/* What the host tests share. Buffers come from malloc at their exact size, for the sanitiser to guard. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hufflet.h"

#define CHECK(condition) check(condition, __FILE__, __LINE__, #condition)
#define GIVES(expected, call) gives(expected, call, __FILE__, __LINE__)
#define OK(call) GIVES(HUFFLET_OK, call)

static inline void check(bool holds, const char *file, int line, const char *what) {
    if (!holds) {
        fprintf(stderr, "%s:%d: %s\n", file, line, what);
        exit(1);
    }
}

static inline void gives(hufflet_status expected, hufflet_status status, const char *file, int line) {
    check(status == expected, file, line, hufflet_status_name(status));
}

typedef struct {
    uint8_t *bytes;
    size_t size;
} contents;

static inline contents load(const char *name) {
    FILE *file = fopen(name, "rb");
    CHECK(file && fseek(file, 0, SEEK_END) == 0);
    contents loaded = {NULL, (size_t)ftell(file)};
    loaded.bytes = malloc(loaded.size);
    rewind(file);
    CHECK(fread(loaded.bytes, 1, loaded.size, file) == loaded.size);
    fclose(file);
    return loaded;
}
