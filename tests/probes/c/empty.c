#include "harness.h"

bool task(bench *bench) { return bench != NULL; }
