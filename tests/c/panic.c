#include <selvedge.h>
#include <stdio.h>

void provoke_a_panic(void);

static void report(const char *file, size_t file_length, uint32_t line) {
    printf("%.*s:%u\n", (int)file_length, file, (unsigned)line);
    fflush(stdout);
}

int main(void) {
    slv_set_panic_hook(report);
    provoke_a_panic();
}
