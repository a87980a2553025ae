#include "check.h"

bool neighbour_catches_a_panic(void);

TEST(another_rust_library_keeps_its_own_runtime) {
    RENDER(), CHECK(red_at(5, 8) == 1 && neighbour_catches_a_panic());
}
