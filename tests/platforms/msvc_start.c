// What Microsoft's C runtime would link into a program: it runs the constructors, and then main.
#include <stdlib.h>

typedef void (*Constructor)(void);

// The linker sorts these sections by name, around the compiler's .CRT$XCU.
__attribute__((section(".CRT$XCA"))) const Constructor before_constructors = NULL;
__attribute__((section(".CRT$XCZ"))) const Constructor after_constructors = NULL;

// Objects that use floats ask for this.
int _fltused;

int main(int count, char **arguments);

void start(void) {
    for (const Constructor *volatile next = &before_constructors; next < &after_constructors; next++) {
        if (*next) (*next)();
    }
    char *arguments[] = {"program", NULL};
    exit(main(1, arguments));
}
